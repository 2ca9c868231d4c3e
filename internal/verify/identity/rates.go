package identity

import (
	"context"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

var (
	shortLeg = market.Leg{Start: 0.25, Maturity: 1.75, Frequency: 2}
	bond     = []market.Cashflow{{Date: 0.1, Amount: 0.03}, {Date: 1.1, Amount: 0.03}, {Date: 2.1, Amount: 1.03}}
)

// rateScenarios is smileScenarios for the models with stochastic rates.
func rateScenarios(ctx context.Context, simulator sim.Simulator, note func(string, models.Model)) ([]scenario, error) {
	quotes := []market.ParQuote{
		{Maturity: 0.3, Rate: -0.002},
		{Maturity: 2, Rate: 0.011, Frequency: 2},
		{Maturity: 5, Rate: 0.016, Frequency: 1},
	}
	rates := market.Market{Domestic: must(market.CurveFromParQuotes(quotes, market.SplineYields))}
	swaptions := []market.RateSmile{must(rates.Domestic.RateSmile(shortLeg, market.VolType{Normal: true},
		[]market.Quote{{Strike: -0.001, Vol: 0.0083}, {Strike: 0.01, Vol: 0.008}, {Strike: 0.02, Vol: 0.0087}}))}
	shortRate := must(calibrate.HullWhite(rates.Domestic, swaptions, -0.03))
	smiled := must(calibrate.RateSABR(ctx, nil, rates.Domestic, swaptions, calibrate.RateSABROptions{}))
	note("hull-white-fit", shortRate)

	options := []pricing.Product{
		pricing.Cap{Option: market.Put, Strike: 0.012, Leg: shortLeg}, pricing.Swaption{Side: pricing.Payer, Rate: 0.01, Leg: shortLeg},
	}
	few := pricing.Options{Paths: 301, Seed: 7, StepsPerYear: 12}
	priced := []scenario{{"rate-sabr", rates, smiled, few, options}, {"hull-white", rates, shortRate, few, append([]pricing.Product{
		pricing.ZeroBond{Expiry: 1.3},
		pricing.Cap{Option: market.Call, Strike: 0.005, Leg: shortLeg, Knock: pricing.Knock{Barrier: pricing.Up(0.017)}},
		pricing.BondOption{
			Option: market.Call, Strike: 1.03, Expiry: 0.4, Cashflows: bond,
			Knock: pricing.Knock{Barrier: pricing.Between(1.032, 1.075), In: true},
		},
	}, options...)}}

	local := must(calibrate.LocalVol(must(calibrate.Surface(today, smiles(today), calibrate.SplineSmile)), calibrate.Bootstrap))
	for name, base := range []models.Base{nil, models.MarkovChain{Kappa: 2, Xi: 0.9, States: 4}} {
		fit, err := calibrate.Hybrid(ctx, simulator, local, calibrate.HybridOptions{
			Domestic: shortRate.HullWhite, Foreign: models.ConstantHullWhite(0.1, 0.012),
			Correlations: models.Correlations{SpotDomestic: 0.2, SpotForeign: -0.3, DomesticForeign: 0.4},
			SLVOptions:   calibrate.SLVOptions{Base: base, Horizon: 0.003, Particles: 2100},
		})
		if err != nil {
			return nil, err
		}
		label := []string{"hybrid", "hybrid-chain"}[name]
		note(label, fit)
		coupons := pricing.PowerReverse{Leg: market.Leg{Maturity: 0.5, Frequency: 4}, ForeignCoupon: 0.12, DomesticCoupon: 0.11, Reference: 1.1}
		priced = append(priced, scenario{label, today, fit, pricing.Options{Paths: 97, StepsPerYear: 24}, append(spotProducts(), coupons)})
	}
	smiling := &models.BondDupire{
		Cashflows: bond, Alphas: []float64{1, 1.2, 0.9}, MeanReversion: 0.02, Sigma: 0.06, Level: 0.1, Vol: local.Vol,
	}
	return append(priced, scenario{"bond-dupire", today, smiling, pricing.Options{Paths: 97, StepsPerYear: 24}, spotProducts()[:3]}), nil
}
