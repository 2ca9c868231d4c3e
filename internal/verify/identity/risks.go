package identity

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

func productsOnFixings() []pricing.Product {
	fixings := []float64{-0.05, 0.05, 0.1, 0.15}
	return []pricing.Product{
		pricing.Asian{Option: market.Call, Strike: 1.1, Expiry: 0.16, Fixings: fixings},
		pricing.Asian{Option: market.Put, Strike: 1.1, Expiry: 0.15, Fixings: fixings, Geometric: true},
		pricing.Lookback{Option: market.Call, Expiry: 0.15, Fixings: fixings},
		pricing.Lookback{Option: market.Call, Expiry: 0.1, Strike: new(1.12)},
		pricing.TargetForward{Option: market.Call, Strike: 1.09, Target: 0.1, Gearing: 2, Fixings: fixings},
		pricing.Autocallable{
			Fixings: fixings, Triggers: []float64{1.13}, Coupon: 0.01, CouponLevel: new(1.08), Memory: true,
			Strike: 1.1, KnockIn: pricing.Down(1),
		},
		pricing.RangeAccrual{Lower: 1.05, Upper: 1.15, Coupon: 0.03, Expiry: 0.15, Fixings: fixings},
	}
}

// riskAnswers has a line for each trade, with a hash of all its figures, under each way to sample.
func riskAnswers(ctx context.Context, simulator sim.Simulator, bookSize int) (lines []string, err error) {
	running := today
	running.History = must(market.NewHistory([]market.Fixing{{Time: -0.05, Spot: 1.11}}))
	heston, lognormal := models.Heston{V0: 0.04, Kappa: 0.5, Theta: 0.05, Xi: 1.1, Rho: -0.7}, models.BlackScholes{Vol: 0.21}
	out := pricing.KnockOut{Option: market.Call, Strike: 1.08, Expiry: 0.1, Barrier: pricing.Up(1.2)}
	jumps := slices.Concat(spotProducts()[1:3], []pricing.Product{out, pricing.KnockIn(out)})
	shocked := []pricing.Scenario{{Shocks: map[string]pricing.Shock{"": {Spot: -0.03, Vol: 0.01, Foreign: 0.002}}}}
	sobol := pricing.Options{Paths: 1030, Seed: 7, StepsPerYear: 24, Sampler: pricing.Sobol}
	controlled := pricing.Options{Paths: 8500, StepsPerYear: 1, Sampler: pricing.Sobol, Controls: true}
	for _, s := range []struct {
		scenario
		pricing.Request
	}{
		{scenario{"greeks", running, lognormal, pricing.Options{Paths: 1030, StepsPerYear: 8}, jumps},
			pricing.Request{Greeks: pricing.AllGreeks()}},
		{scenario{"antithetic", running, lognormal, pricing.Options{Paths: 1030, StepsPerYear: 8, Antithetic: true}, productsOnFixings()},
			pricing.Request{Greeks: []pricing.Greek{pricing.Theta}, Scenarios: shocked}},
		{scenario{"sobol", running, heston, sobol, productsOnFixings()[3:6]}, pricing.Request{}},
		{scenario{"controls", running, lognormal, controlled, productsOnFixings()[:1]}, pricing.Request{}},
	} {
		for book := range slices.Chunk(s.trades(), bookSize) {
			pricer := must(pricing.NewPricer(simulator, s.options))
			must(0, pricer.SetUnderlying(pricing.Underlying{Market: s.market, Model: s.model}))
			for _, trade := range book {
				pricer.Put(pricing.Position{Trade: trade})
			}
			report, err := pricer.Value(ctx, s.Request)
			if err != nil {
				return nil, err
			}
			for _, v := range report.Trades {
				if v.Price.Err != nil {
					return nil, v.Price.Err
				}
				lines = append(lines, fmt.Sprintf("%s %s %x %.12x", s.name, v.ID, v.Price.Value, sha256.Sum256(fmt.Append(nil, v.Figures))))
			}
		}
	}
	return lines, nil
}
