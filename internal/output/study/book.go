package study

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

// Book is some priced trades that add up unconverted. Its ladders and its grid share their calibrations and their moves.
// A big book gets fewer paths, and a huge one fewer moves.
type Book struct {
	lab         Lab
	underlyings []valuation.Underlying
	web         *linkage.Web
	positions   []valuation.Position
	work        int   // on a path, in trades
	absent      error // why nothing can be worked out
	sizes       func(context.Context, Factor) ([]float64, error)

	pricer *valuation.Pricer
	trades int // that the totals add up
	known  map[move]valuation.Estimate
}

// move has the size of each factor, on every underlying.
type move [factors]float64

func (m move) scenario() valuation.Scenario {
	var shock valuation.Shock
	var every linkage.Correlation
	for f, size := range m {
		*Factor(f).of(&shock, &every.Value) = size
	}
	s := valuation.Scenario{Shocks: map[string]valuation.Shock{"": shock}}
	if every.Value != 0 {
		s.Correlations = []linkage.Correlation{every}
	}
	return s
}

// Book returns that of an underlying's own trades.
func (l Lab) Book(u Underlying) *Book {
	b := &Book{lab: l, underlyings: []valuation.Underlying{{Market: u.Market, Model: u.Model.Model, Vols: u.Vols}}, absent: u.Model.Absent}
	var expiries []float64
	for _, t := range u.Trades {
		t.ID = strconv.Itoa(t.Row)
		if t.Price.Err == nil {
			b.positions, expiries = append(b.positions, valuation.Position{Trade: t.Trade}), append(expiries, t.Expiry)
		}
	}
	if b.work = len(b.positions); b.work == 0 {
		b.absent = errors.New("no trade has a price")
	}
	b.sizes = func(ctx context.Context, factor Factor) ([]float64, error) { return l.sizes(ctx, u, factor, expiries) }
	return b
}

func (b *Book) paths() int64 {
	paths := b.lab.upTo(fewestLadderPaths, mostLadderPaths)
	for paths > fewestLadderPaths && paths*int64(b.work) > ladderWork {
		paths /= 2
	}
	return paths
}

func (b *Book) newPricer(underlyings []valuation.Underlying, paths int64) (*valuation.Pricer, error) {
	o := b.lab.plain(paths)
	o.Controls = false
	pricer, err := valuation.NewPricer(b.lab.Simulator, o)
	for i := 0; err == nil && i < len(underlyings); i++ {
		err = pricer.SetUnderlying(underlyings[i])
	}
	if err != nil {
		return nil, err
	}
	pricer.Web, pricer.Forgetful = b.web, true
	pricer.Put(b.positions...)
	return pricer, nil
}

func totalOf(ctx context.Context, pricer *valuation.Pricer, request valuation.Request) (valuation.Total, error) {
	request.Totals, request.TotalsAlone = true, true
	valued, err := pricer.Value(ctx, request)
	if err != nil {
		return valuation.Total{}, err
	}
	return valued.Totals[0], valued.Totals[0].Price.Err
}

// learn works out the profit and loss of the moves that are not yet known.
func (b *Book) learn(ctx context.Context, moves []move) (err error) {
	if b.pricer == nil {
		if b.pricer, err = b.newPricer(b.underlyings, b.paths()); err != nil {
			return err
		}
		b.known = map[move]valuation.Estimate{{}: {}}
	}
	moves = slices.DeleteFunc(slices.Clone(moves), func(m move) bool { _, has := b.known[m]; return has })
	if len(moves) == 0 {
		return nil
	}
	var request valuation.Request
	for _, m := range moves {
		request.Scenarios = append(request.Scenarios, m.scenario())
	}
	total, err := totalOf(ctx, b.pricer, request)
	if err != nil {
		return err
	}
	b.trades = total.Trades
	for i, m := range moves {
		b.known[m] = total.ProfitAndLoss[i]
	}
	return nil
}

// steps returns a factor's sizes in order, with zero among them.
func (b *Book) steps(ctx context.Context, factor Factor) ([]float64, error) {
	if b.absent != nil {
		return nil, b.absent
	}
	sizes, err := b.sizes(ctx, factor)
	return slices.Sorted(slices.Values(append([]float64{0}, sizes...))), err
}

// Ladder moves one factor.
func (b *Book) Ladder(ctx context.Context, factor Factor) Ladder {
	sizes, err := b.steps(ctx, factor)
	moves := make([]move, len(sizes))
	for i, size := range sizes {
		moves[i][factor] = size
	}
	if err == nil {
		err = b.learn(ctx, moves)
	}
	if err != nil {
		return Ladder{Factor: factor, Err: err}
	}
	ladder := Ladder{Factor: factor, Trades: b.trades, Paths: b.paths()}
	for _, m := range moves {
		ladder.Steps = append(ladder.Steps, Step{m[factor], b.known[m]})
	}
	return ladder
}

// Grid is the profit and loss of a book as one factor and the vols move together.
type Grid struct {
	Sizes, Vols []float64              // rising
	Cells       [][]valuation.Estimate // by vol, and then by size
	Trades      int
	Paths       int64
}

// Grid takes the ends and the middles of the factor's ladder, or for a huge book the ends, and every step of the vols'.
func (b *Book) Grid(ctx context.Context, factor Factor) (Grid, error) {
	sizes, noSizes := b.steps(ctx, factor)
	vols, noVols := b.steps(ctx, Vol)
	if err := cmp.Or(noSizes, noVols); err != nil {
		return Grid{}, err
	}
	gaps := 4
	if b.work > hugeBook {
		gaps = 2
	}
	g := Grid{Vols: vols, Paths: b.paths(), Cells: make([][]valuation.Estimate, len(vols))}
	for i := 0; i < len(sizes); i += max(1, len(sizes)/gaps) {
		g.Sizes = append(g.Sizes, sizes[i])
	}
	var moves []move
	for _, vol := range vols {
		for _, size := range g.Sizes {
			m := move{Vol: vol}
			m[factor] = size
			moves = append(moves, m)
		}
	}
	if err := b.learn(ctx, moves); err != nil {
		return Grid{}, err
	}
	for i, m := range moves {
		g.Cells[i/len(g.Sizes)] = append(g.Cells[i/len(g.Sizes)], b.known[m])
	}
	g.Trades = b.trades
	return g, nil
}
