package study

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/output/round"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

const (
	mostLadderPaths   = 1 << 15
	fewestLadderPaths = 4 * program.Chunk
	// ladderWork bounds the trades times the paths, until there are the fewest of those.
	ladderWork = 1 << 27
)

// Factor is what a ladder moves.
type Factor int

// The factors.
const (
	Spot Factor = iota
	Vol
	Domestic
	Foreign
	Correlation
	factors
)

func (f Factor) of(shock *valuation.Shock, correlation *float64) *float64 {
	return [factors]*float64{&shock.Spot, &shock.Vol, &shock.Domestic, &shock.Foreign, correlation}[f]
}

// by moves every underlying.
func (f Factor) by(size float64) valuation.Scenario {
	var shock valuation.Shock
	var every linkage.Correlation
	*f.of(&shock, &every.Value) = size
	s := valuation.Scenario{Shocks: map[string]valuation.Shock{"": shock}}
	if f == Correlation {
		s.Correlations = []linkage.Correlation{every}
	}
	return s
}

// aloneIn is zero unless a scenario moves the factor on every underlying, and nothing else.
func (f Factor) aloneIn(s valuation.Scenario) float64 {
	var every linkage.Correlation
	if len(s.Correlations) > 0 {
		every = s.Correlations[0]
	}
	rest := s.Shocks[""]
	size := *f.of(&rest, &every.Value)
	*f.of(&rest, &every.Value) = 0
	if len(s.Shocks) != 1 || len(s.Correlations) > 1 || rest != (valuation.Shock{}) || every != (linkage.Correlation{}) {
		return 0
	}
	return size
}

// Ladder is the profit and loss of some trades as one factor moves.
type Ladder struct {
	Factor Factor
	Steps  []Step // in order of size
	Trades int
	Paths  int64 // zero if it is the run's own
	Err    error // why there are no steps
}

// Step is a move, and what it does.
type Step struct {
	Size float64
	valuation.Estimate
}

// AskedLadders sorts the run's own scenarios into ladders, and returns the places of those that belong to none.
// A ladder takes two or more that move the same factor alone, on every underlying.
func AskedLadders(scenarios []valuation.Scenario, total valuation.Total) (ladders []Ladder, others []int) {
	taken := make([]bool, len(scenarios))
	for factor := range factors {
		ladder, places := Ladder{Factor: factor, Trades: total.Trades}, []int(nil)
		for i, s := range scenarios {
			if size := factor.aloneIn(s); size != 0 {
				ladder.Steps, places = append(ladder.Steps, Step{size, total.ProfitAndLoss[i]}), append(places, i)
			}
		}
		if len(places) > 1 {
			for _, i := range places {
				taken[i] = true
			}
			ladders = append(ladders, ladder.throughZero())
		}
	}
	for i := range taken {
		if !taken[i] {
			others = append(others, i)
		}
	}
	return ladders, others
}

// IsRough reports whether the ladder has too few paths for its errors to be sound.
func (l Ladder) IsRough() bool { return l.Paths > 0 && l.Paths < allBlocks }

func (l Ladder) throughZero() Ladder {
	l.Steps = append(l.Steps, Step{})
	slices.SortStableFunc(l.Steps, func(a, b Step) int { return cmp.Compare(a.Size, b.Size) })
	return l
}

// Factors returns those that matter most: the spot if there is one, the vols and the curve.
func (u Underlying) Factors() []Factor {
	if u.HasSpot {
		return []Factor{Spot, Vol, Domestic}
	}
	return []Factor{Domestic, Vol}
}

// Ladder moves a factor under all the trades that have a price. A big book gets fewer paths, and a huge one fewer steps.
func (l Lab) Ladder(ctx context.Context, u Underlying, factor Factor) Ladder {
	var book []valuation.Position
	var expiries []float64
	for _, t := range u.Trades {
		t.ID = strconv.Itoa(t.Row)
		if t.Price.Err == nil {
			book, expiries = append(book, valuation.Position{Trade: t.Trade}), append(expiries, t.Expiry)
		}
	}
	if len(book) == 0 {
		return Ladder{Factor: factor, Err: errors.New("no trade has a price")}
	}
	if u.Model.Absent != nil {
		return Ladder{Factor: factor, Err: u.Model.Absent}
	}
	sizes, err := l.sizes(ctx, u, factor, expiries)
	if err != nil {
		return Ladder{Factor: factor, Err: err}
	}
	own := []valuation.Underlying{{Market: u.Market, Model: u.Model.Model, Vols: u.Vols}}
	return l.climb(ctx, ladderBook{underlyings: own, positions: book, work: len(book)}, factor, sizes)
}

type ladderBook struct {
	underlyings []valuation.Underlying
	web         *linkage.Web
	positions   []valuation.Position
	work        int // on a path, in trades
}

func (l Lab) climb(ctx context.Context, b ladderBook, factor Factor, sizes []float64) Ladder {
	ladder := Ladder{Factor: factor, Paths: l.upTo(fewestLadderPaths, mostLadderPaths)}
	for ladder.Paths > fewestLadderPaths && ladder.Paths*int64(b.work) > ladderWork {
		ladder.Paths /= 2
	}
	total, err := l.shock(ctx, b, factor, sizes, ladder.Paths)
	ladder.Trades, ladder.Err = total.Trades, cmp.Or(err, total.Price.Err)
	if ladder.Err != nil {
		return ladder
	}
	for i, size := range sizes {
		ladder.Steps = append(ladder.Steps, Step{size, total.ProfitAndLoss[i]})
	}
	return ladder.throughZero()
}

func (l Lab) shock(ctx context.Context, b ladderBook, factor Factor, sizes []float64, paths int64) (valuation.Total, error) {
	o, request := l.plain(paths), valuation.Request{Totals: true}
	o.Controls = false
	for _, size := range sizes {
		request.Scenarios = append(request.Scenarios, factor.by(size))
	}
	pricer, err := valuation.NewPricer(l.Simulator, o)
	for i := 0; err == nil && i < len(b.underlyings); i++ {
		err = pricer.SetUnderlying(b.underlyings[i])
	}
	if err != nil {
		return valuation.Total{}, err
	}
	pricer.Web = b.web
	pricer.Put(b.positions...)
	valued, err := pricer.Value(ctx, request)
	if err != nil {
		return valuation.Total{}, err
	}
	return valued.Totals[0], nil
}

// sizes returns round moves either way, of a size that the market could make.
func (l Lab) sizes(ctx context.Context, u Underlying, factor Factor, expiries []float64) (sizes []float64, err error) {
	step, count := 0.0025, 4
	switch factor {
	case Spot:
		step, err = l.spotStep(ctx, u, expiries)
	case Vol:
		step, count, err = u.volSteps()
	default:
		if u.HasSpot { // and so is nearly linear in the rates
			step, count = 0.005, 1
		}
	}
	if len(expiries) > ladderWork/allBlocks && count > 1 { // where most of the cost is by trade and step, and not by path
		step, count = 2*step, count/2
	}
	for i := 1; i <= count; i++ {
		sizes = append(sizes, -float64(i)*step, float64(i)*step)
	}
	return sizes, err
}

// spotStep takes four steps to about a deviation of the spot at the median expiry.
func (l Lab) spotStep(ctx context.Context, u Underlying, expiries []float64) (float64, error) {
	if u.Market.Spot == 0 {
		return 0, errors.New("a move is a share of the spot, and the spot is 0")
	}
	slices.Sort(expiries)
	var spots []float64
	o := valuation.Options{Paths: FanPaths, Seed: l.Options.Seed}
	err := valuation.EachPath(ctx, l.Simulator, u.Market, undiscounted{u.Model.Model}, []float64{max(expiries[len(expiries)/2], 1.0/52)}, o,
		func(at []float64) { spots = append(spots, at[0]) })
	return round.Nearest(min(max(stat.StdDev(spots, nil)/math.Abs(u.Market.Spot)/4, 0.001), 0.05)), err
}

// volSteps are about a tenth of the lowest vol. Each is a calibration, so there are fewer where that needs paths.
func (u Underlying) volSteps() (step float64, count int, err error) {
	lowest, count := math.NaN(), 2
	about := descriptor.Of(u.Model.Model)
	if about.ByPaths {
		count = 1
	}
	if about.VolLevel != nil {
		lowest = about.VolLevel(u.Market).Lowest
	}
	if u.Vols != nil {
		lowest = u.Vols.Typical
	}
	switch {
	case math.IsNaN(lowest):
		return 0, 0, errors.New("the model is a saved one, so it cannot be calibrated to other vols")
	case lowest < 1e-9:
		return 0, 0, errors.New("a vol of 0 cannot be lowered")
	}
	return round.Nearest(lowest / 10), count, nil
}
