package pde

import (
	"fmt"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/opinion/claim"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// diffusion is a model on a market, up to one expiry. Its first coordinate x starts at zero, does not jump, and gives
// the spot. Any others are its factors. Values are in units of the zero bond that matures on the payment date.
type diffusion interface {
	chart(t float64) chart
	// cone is where x can be at t.
	cone(t float64) cone
	// dates are where the coefficients jump, and a step should end.
	dates() []float64
	resolution() resolution
	// scheme is for a grid with count nodes of x, which is level times as fine as the coarsest.
	scheme(count, level int) scheme
}

// scheme steps the values on one grid. They are stored as a plane of the factors' nodes for each node of x.
type scheme interface {
	stepBack(values []float64, s *step)
	// bond fills a plane with the value at t of 1 paid at the maturity, over what today's curve expects.
	bond(plane []float64, t, maturity float64)
	// today reads a plane at the factors' starting point.
	today(plane []float64) float64
}

// resolution is the size of the coarsest grid.
type resolution struct {
	cells       int    // of x
	factorCells [2]int // zero for a factor that is absent
	steps       int    // at least, to the expiry
	grading     int    // how many times shorter the first step back from the expiry is
	stepsAfter  int    // at least, from one observation to the next
	days        int    // at each end of a watch, on which steps follow the settlement calendar
}

func (r resolution) plane(level int) int {
	return (r.factorCells[0]*level + 1) * (r.factorCells[1]*level + 1)
}

// chart maps x to the spot at one time: offset + scale e^x, or offset + scale x if it is linear.
type chart struct {
	offset, scale float64
	linear        bool
}

// moneyness is the chart of package leverage.
func moneyness(m market.Market, t float64) chart {
	floor := m.Floor(t)
	return chart{offset: floor, scale: m.Forward(t) - floor}
}

func (c chart) spot(x float64) float64 {
	if !c.linear {
		x = math.Exp(x)
	}
	return c.offset + c.scale*x
}

// coordinate is minus infinity for a spot that is too low for the chart.
func (c chart) coordinate(spot float64) float64 {
	x := (spot - c.offset) / c.scale
	if c.linear {
		return x
	}
	return math.Log(max(x, 0))
}

type builder func(market.Market, claim.Option) (diffusion, error)

func builderOf(model models.Model) (builder, error) {
	switch model := model.(type) {
	case models.BlackScholes:
		return func(m market.Market, o claim.Option) (diffusion, error) {
			return newLocalVol(m, volSurface{constant: model.Vol}, o.Expiry)
		}, nil
	case models.LocalVol:
		return func(m market.Market, o claim.Option) (diffusion, error) {
			return newLocalVol(m, volSurface{table: model.Vol}, o.Expiry)
		}, nil
	case models.Hybrid:
		if !fault.IsNil(model.Base) {
			return nil, fmt.Errorf("%w: hw-dupire has one only without a base, which is a fourth dimension", ErrNoPDE)
		}
		return func(m market.Market, o claim.Option) (diffusion, error) { return newHybrid(m, model, o) }, nil
	case models.Heston:
		return func(m market.Market, o claim.Option) (diffusion, error) { return newHeston(m, model, o.Expiry) }, nil
	case models.SABR:
		if crossesZero(model) && model.Beta > 0 {
			return nil, fmt.Errorf("%w: sabr with a free boundary has one only for beta 0", ErrNoPDE)
		}
		return func(m market.Market, o claim.Option) (diffusion, error) { return newSABR(m, model, o.Expiry) }, nil
	}
	return nil, fmt.Errorf("%w: there is one for black-scholes, local-vol, heston, sabr and hw-dupire", ErrNoPDE)
}
