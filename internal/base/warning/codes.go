package warning

// The codes. Scripts match on them, so one is never renamed or given another meaning. docs/warnings.md describes each.
const (
	// The job and its tables.
	UnknownColumn  = "unknown-column"
	DoubtfulTable  = "doubtful-table"
	DoubtfulUnit   = "doubtful-unit"
	UnusedInput    = "unused-input"
	NoTrades       = "no-trades"
	SideAndSign    = "side-and-sign"
	SpotDelta      = "long-dated-spot-delta"
	StrangleKind   = "strangle-convention"
	NoBase         = "no-base"
	NoCurrency     = "no-currency"
	OneSidedQuotes = "one-sided-quotes"
	NoConventions  = "no-conventions"
	Unmoved        = "unmoved-market"
	FewDays        = "few-days"
	OffParity      = "off-parity"
	DroppedQuotes  = "dropped-quotes"
	MissedQuotes   = "missed-quotes"

	MendedCorrelations = "mended-correlations"

	// The fit.
	Arbitrage       = "arbitrage"
	MergedExpiry    = "merged-expiry"
	PoorFit         = "poor-fit"
	Undetermined    = "undetermined-fit"
	RoughModel      = "rough-model"
	StrainedFormula = "strained-formula"
	BeyondQuotes    = "beyond-quotes"
	MendedShock     = "mended-shock"
	StaleModel      = "stale-model"

	// The results.
	History      = "history"
	Expired      = "expired"
	HeavyTail    = "heavy-tail"
	NoVariance   = "no-variance"
	MissedTarget = "missed-target"
	FewPaths     = "few-paths"
	NoVega       = "no-vega"
	Approximate  = "approximate"
	Disagreement = "disagreement"
	LeftOut      = "left-out"
	Restruck     = "restruck"
	Unsplit      = "unsplit-change"
	UnusedDevice = "unused-device"

	// Uncoded is that of a warning in a file from before there were codes.
	Uncoded = "uncoded"
)
