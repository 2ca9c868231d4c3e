package pricing

import (
	"context"

	"github.com/lockstep-mc/lockstep/internal/opinion"
	"github.com/lockstep-mc/lockstep/internal/valuation/face"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Formula is [Price] by closed forms and quadrature. docs/second-opinions.md lists the trades and models that have one.
// The error of any other trade matches [errors.ErrUnsupported]. A price that is only approximate has a note.
func Formula(book Book) ([]Result, error) { return FormulaContext(context.Background(), book, 1) }

// FormulaContext is [Formula] on some threads, or on every core for zero. It stops when the context ends, which matters
// since a barrier with thousands of dates takes seconds.
func FormulaContext(ctx context.Context, book Book, threads int) ([]Result, error) {
	return resultsOf(opinion.Formula(ctx, book.inner(), threads))
}

// PDEOptions say how finely, and on how many cores, to solve. The zero value is the default.
type PDEOptions struct {
	Refinement int // multiplies the nodes in each direction and in time; 1 if zero
	Threads    int // every core if zero
	// MostWork, if positive, refuses a trade whose finest grids have more nodes times steps. A core does about 3e7 a second.
	MostWork float64
}

// Check reports what makes the options unusable.
func (o PDEOptions) Check() error { return opinion.PDEOptions(o).Check() }

// PDE is [Price] by finite differences, for vanillas, digitals, barriers and touches. docs/second-opinions.md lists the
// models. The error of any other trade matches [errors.ErrUnsupported].
func PDE(ctx context.Context, book Book, o PDEOptions) ([]Result, error) {
	return resultsOf(opinion.PDE(ctx, book.inner(), opinion.PDEOptions(o)))
}

// VannaVolgaOptions give the smile that the method takes in place of a model.
type VannaVolgaOptions struct {
	// Vol returns a plain lognormal vol, as that of a calibrate.SurfaceFit does. Several threads may call it at once.
	Vol func(strike, expiry float64) (float64, error)
	// Conventions place an expiry's three options: the 25-delta put and call, and the one at the money. Nil is the default ones.
	Conventions func(expiry float64) market.Conventions
	Threads     int // every core if zero
}

// VannaVolga prices vanillas, digitals, barriers and touches by Black-Scholes, plus what the smile charges for hedging
// their vega, vanna and volga (Xiong 2024, chapter 4). It is a trader's rule and no model, so a price may admit
// arbitrage, and then has a note. The error of any other trade matches [errors.ErrUnsupported], as does that of an
// option whose barrier is last watched well before its expiry.
func VannaVolga(ctx context.Context, m market.Market, trades []Trade, o VannaVolgaOptions) ([]Result, error) {
	return resultsOf(opinion.VannaVolga(ctx, m, face.Each(trades, Trade.inner), opinion.VannaVolgaOptions(o)))
}

// Holding is a position in a zero bond.
type Holding struct {
	Maturity, Units float64
	// Strike is the bond's price at the expiry when the option is just at the money, or zero if there is no one such price.
	// The option is worth the same as options at these strikes on each of its payments (Jamshidian's decomposition).
	Strike float64
}

// Hedge returns the zero bonds that replicate an option today: first the one that matures at its expiry, and then one
// for each later payment. For an option on a zero bond that is the two-bond hedge of Raad (2024), section 1.b.
func Hedge(m market.Market, model *models.HullWhite, option BondOption) ([]Holding, error) {
	holdings, err := opinion.Hedge(m, model, option.product().(trade.BondOption))
	return face.Each(holdings, func(h opinion.Holding) Holding { return Holding(h) }), err
}
