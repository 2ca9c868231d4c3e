package calibrate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/vanillas"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// RateSABROptions are those of each smile's fit.
type RateSABROptions struct {
	SABROptions
	// BySimulation fits simulated prices, and not Hagan's formula. A free boundary with Beta above 0 always does,
	// since the formula fails near zero (Frankena 2016, section 3.3).
	BySimulation bool
}

func (o RateSABROptions) freeBoundary() bool {
	return o.Boundary == models.Free && o.Beta > 0 && o.Beta < 0.5
}

// RateSABRFit has a node for each smile. Make one with [RateSABR].
type RateSABRFit struct {
	*models.RateSABR
	Notices []Notice
}

// RateSABR fits the smiles of caplets or swaptions, each on its own, but that one of too few quotes takes Rho and Nu
// from its neighbours. The simulator may be nil if no fit needs paths.
func RateSABR(
	ctx context.Context, simulator sim.Simulator, curve *market.Curve, smiles []market.RateSmile, o RateSABROptions,
) (*RateSABRFit, error) {
	simulated := o.BySimulation || o.freeBoundary()
	start := o.SABROptions
	if o.freeBoundary() { // normal SABR gives the first guess
		start = SABROptions{Rho: o.Rho, Nu: o.Nu}
	}
	err := cmp.Or(fault.Context(ctx), checkRateSmiles(curve, smiles), start.check())
	switch {
	case err != nil:
		return nil, err
	case simulated && fault.IsNil(simulator):
		return nil, fault.BadInput("this fit needs a simulator")
	case simulated && o.AlphaFromATM:
		return nil, fault.In("fit", "atm does not apply to a fit by simulation")
	}
	fit := &RateSABRFit{RateSABR: &models.RateSABR{Beta: o.Beta, Shift: o.Shift, Boundary: o.Boundary}}
	var plain []market.Smile
	for _, s := range smiles {
		plain = append(plain, s.Smile)
	}
	var shapes sabrShapes
	fit.Nodes = make([]models.RateSABRNode, len(smiles))
	for _, row := range o.wholeFirst(plain) {
		s, own := smiles[row], o
		own.SABROptions = shapes.complete(o.SABROptions, s.Smile, s.Leg.Tenor())
		start.Rho, start.Nu = own.Rho, own.Nu
		node := models.RateSABRNode{Expiry: s.Expiry(), Tenor: s.Leg.Tenor()}
		if slices.ContainsFunc(fit.Nodes, func(n models.RateSABRNode) bool { return n.Expiry == node.Expiry && n.Tenor == node.Tenor }) {
			return nil, fault.InRow(row, fault.In("tenor", "is quoted twice for this expiry"))
		}
		model, err := start.fit(s.Smile)
		var misses []float64
		if err == nil && simulated {
			model, misses, err = own.refine(ctx, simulator, s.Smile, model)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			return nil, fault.InRow(row, err)
		}
		var worst worstMiss
		for i, q := range s.Quotes() {
			if simulated {
				worst.see(row, q, misses[i])
			} else if vol, err := model.ImpliedVol(s.VolType(), s.Forward(), q.Strike, s.Expiry()); err == nil {
				worst.see(row, q, vol/q.Vol-1)
			}
		}
		node.Alpha, node.Rho, node.Nu = model.Alpha, model.Rho, model.Nu
		shapes.add(o.SABROptions, s.Smile, node.Tenor, model)
		fit.Nodes[row], fit.Notices = node, append(fit.Notices, worst.notices("SABR")...)
	}
	return fit, nil
}

// simulatedUnit scales the unknowns of a fit by simulation, so that the solver's differences are wide enough to see past
// the kinks of single paths.
const simulatedUnit = 1e-4

// refine fits simulated prices from a first guess, and returns the relative misses in normal vol too.
func (o RateSABROptions) refine(
	ctx context.Context, simulator sim.Simulator, s market.Smile, guess models.SABR,
) (models.SABR, []float64, error) {
	if o.freeBoundary() {
		guess.Alpha /= numeric.Pow(max(math.Abs(s.Forward()+o.Shift), 0.6*guess.Alpha*math.Sqrt(s.Expiry())), o.Beta)
	}
	model := func(u []float64) models.SABR {
		return o.withGiven(models.SABR{
			Alpha: guess.Alpha * kernels.Exp(u[0]/simulatedUnit),
			Rho:   sineOf(u[1] / simulatedUnit),
			Nu:    math.Abs(u[2]/simulatedUnit) / math.Sqrt(s.Expiry()),
		})
	}
	rho := min(max(guess.Rho, -0.9), 0.9)
	start := []float64{
		0,
		float64(simulatedUnit * rho / math.Sqrt(1-float64(rho*rho))),
		float64(simulatedUnit * max(guess.Nu*math.Sqrt(s.Expiry()), 0.1)),
	}
	m := market.Market{Spot: s.Forward()}
	first, err := model(start).Process(m, s.Expiry())
	if err != nil {
		return guess, nil, err
	}
	var strikes []float64
	for _, q := range s.Quotes() {
		strikes, err = append(strikes, q.Strike), cmp.Or(err, first.Admits("strike", q.Strike, s.Expiry()))
	}
	run, nodes := vanillas.Run{Simulator: simulator, Paths: 1 << 16}, vanillas.Nodes(first, s.Expiry())
	misses := func(u []float64) (misses []float64) {
		process, invalid := model(u).Process(m, s.Expiry())
		if err != nil || invalid != nil || model(u).Nu > 10*model(start).Nu {
			return nil
		}
		var prices []float64
		prices, err = run.Prices(ctx, process, nodes, s.Forward(), strikes)
		if err != nil {
			return nil
		}
		for i, q := range s.Quotes() {
			misses = append(misses, normalVol(s, q.Strike, prices[i])/normalVol(s, q.Strike, quotedPrice(s, q))-1)
		}
		return misses
	}
	best, cost := numeric.SimulatedLeastSquares(misses, start)
	if err == nil && math.IsInf(cost, 1) {
		err = fault.In("strike", "a quote of this smile is too far from the money to fit")
	}
	left := misses(best)
	return model(best), left, err
}
