package spec

// History is the days of a value at risk.
type History struct{}
