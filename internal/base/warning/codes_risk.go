package warning

// The codes of a value at risk.
const (
	FewDays = "few-days"
	Unmoved = "unmoved-market"
)
