package result

// Morning is all that a desk starts its day with. The prices have the warnings of the whole run.
type Morning struct {
	Prices      Prices
	Explanation *Explanation // nil without an older job
	ValueAtRisk *ValueAtRisk // nil without a history of moves
	Cashflows   Cashflows
	Watchlist   Watchlist
}
