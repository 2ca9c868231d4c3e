// Package recipe is the plain data that says how a job's results follow from the sums of its programs. With it the paths
// can be run elsewhere, in any shares, and the results worked out with no job, model or planner at hand.
//
// A job is a [Book] and then, for each underlying, a [Roster], any number of sheets and an [Underlying].
// A [Sheet] follows the runs whose outputs it reads.
package recipe

import (
	"context"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
)

// ErrFixedVols is that of a figure for which the vols would have to move.
var ErrFixedVols = fault.In("vol", "cannot be moved under a model that was calibrated elsewhere")

// Sink takes a job's programs as they are planned, and what is to be made of their sums.
type Sink interface {
	Run(ctx context.Context, p *program.Program, b program.Batch) error
	Roster(*Roster) error
	Sheet(*Sheet) error
}

// Combiner takes the same back, with the sums over all the paths in place of the programs. It trusts their indexes.
type Combiner interface {
	// Output takes the next output of a run. Its blocks are nil unless the batch was by block.
	Output(paths int64, moments *exactsum.Moments, blocks *[program.Blocks]float64)
	Roster(*Roster)
	Sheet(*Sheet)
	Underlying(*Underlying)
}

// Book is what holds for all the underlyings.
type Book struct {
	Paths                       int64
	Seed                        uint64
	Sobol, Antithetic, Controls bool
	Single                      bool
	Underlyings                 int  // their number
	Joint                       bool // the last of them is no underlying, but all the joint trades
	CrossGamma                  bool
	// SkipsSpotless keeps the totals of old shards, whose risks by asset leave out the conversion of trades on rates.
	SkipsSpotless       bool
	Scenarios           []string
	Totals, TotalsAlone bool
	TotalsBy            []string
	Currency            string
	Desk                *Desk             // nil unless the risks are in desk units
	Confidences         []float64         // of a value at risk, whose days are the scenarios
	Warnings            []warning.Warning // from reading the job
	LastWarnings        []warning.Warning // which follow all the others
}

// Roster is what the totals need to know of an underlying before its sheets, so that each can be added up and dropped.
// A recipe from before engine 6 has none. It has one sheet for each trade, and its totals are added in the book's order.
type Roster struct {
	Name       string
	Conversion currency.Conversion // into the currency of the totals; a rate of zero is 1
	Order      []int               // of the book's scenarios in the sheets
	Labels     [][]string          // of each row, one for each of the book's TotalsBy
	// Buckets names the figures by quote, by tenor and by parameter, if the book has joint trades.
	Buckets [3][]string
	// For the joint trades, these take the place of the name and the conversion, by row.
	Homes []Home
}

// Home is the underlying or the basket of a joint trade, and the currency that it pays in.
type Home struct {
	Name, Currency string
	Conversion     currency.Conversion
	Level          float64 // today
}

// Risk names a figure in one asset, or in two.
type Risk struct {
	Name  string // delta, gamma, vega, rho_domestic, rho_foreign, cross_gamma, correlation, vega_by_quote, rho_by_tenor or by_parameter
	Asset string
	With  string // the second asset, or the quote, the tenor or the parameter
	Place int    // of that quote, tenor or parameter
}

// Sheet gives some figures of some of an underlying's trades. A trade's later sheets have only its next scenarios.
type Sheet struct {
	// These say which figures follow each price, in this order.
	Greeks                                []int // as package pricing numbers them
	Quotes, Tenors, Parameters, Scenarios int

	Cells  []Cell
	Trades []Trade
}

// Cell is one value of one trade. It refers only to earlier cells.
type Cell struct {
	Source   Source
	Output   int     // counted through all the runs since the last sheet
	Number   float64 // the value, or what the output's mean is multiplied by
	Error    string
	Controls []Weighted // each with its true mean
	Parts    []int      // which are added to it
}

// Source is where a cell's value comes from.
type Source int

// The sources.
const (
	Certain Source = iota
	Simulated
	Failed
)

// Weighted is a cell with a number.
type Weighted struct {
	Cell   int
	Number float64
}

// Trade is the figures of one row.
type Trade struct {
	Row      int // among its underlying's
	Price    int // a cell
	Figures  []Figure
	Forwards []Weighted // on its paths, each with its true mean
	Risks    []Risk     // of a joint trade, whose figures have these just before the scenarios
}

// Figure is a finite difference of cells, or if it has no terms, an error.
type Figure struct {
	Terms []Weighted
	Error string
}

// Underlying is all about one underlying and its trades that needs no paths.
type Underlying struct {
	Name       string
	Conversion currency.Conversion // if there is no roster
	Quotes     []Quote
	Tenors     []Tenor
	Parameters []string
	Warnings   []warning.Warning // from its calibrations
	Rows       []Row
	Cautions   []Caution
}

// Quote names a vol quote.
type Quote struct{ Expiry, Name string }

// Tenor names a quote of a curve.
type Tenor struct{ Curve, Maturity string }

func (t Tenor) String() string { return t.Curve + " " + t.Maturity }

// Row is a trade as the results show it.
type Row struct {
	Index      int // in the whole book
	ID, Place  string
	Underlying string   // as shown, which for a bad row may be one that does not exist
	Labels     []string // if there is no roster
	Error      string   // of its price, with the place
	Expired    bool
	Styles     []Style
	Gap        *Gap // nil unless the dual bound was asked for, and the trade has early exercise
}

// Gap is what the dual bound adds to a price. Every share works it out whole.
type Gap struct {
	Value, StdErr float64
	Error         string
}

// Style is a way to quote a price.
type Style struct {
	Name    string
	Divisor float64
}

// Caution is one kind of warning about those of some rows that get a price. Every underlying has the same list of them.
type Caution struct {
	Code    string
	Message string   // empty if each row has its own
	Rows    []int    // in the whole book, rising
	Own     []string // the message of each row
	IfExact bool     // it applies only where the standard error is 0
}
