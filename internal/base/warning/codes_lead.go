package warning

// Those of an explanation.
const (
	Unexplained = "unsplit-change"
	Restruck    = "restruck"
)
