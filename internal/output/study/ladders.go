package study

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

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
	// hugeBook is the trades beyond which most of the cost is by trade and move, and not by path.
	hugeBook = ladderWork / allBlocks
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
	if len(expiries) > hugeBook && count > 1 {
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
