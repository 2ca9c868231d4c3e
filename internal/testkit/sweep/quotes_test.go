package sweep

import (
	"math"
	"slices"
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/effective"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/require"
)

// fit returns one of the models that are fitted to smiles, and all that it has to say.
func (d deal) fit(t *testing.T, m market.Market, smiles []market.Smile) (models.Model, []calibrate.Notice) {
	t.Helper()
	s, err := calibrate.Surface(m, smiles, calibrate.SmileShape(d.choice(4)))
	skipAtLimit(t, err)
	require.NoError(t, err)
	switch d.Model {
	case "black-scholes", "term-structure":
		fit := check.Must(calibrate.BlackScholes(smiles))
		return fit, fit.Notices
	case "heston":
		fit := check.Must(calibrate.Heston(s, calibrate.HestonOptions{EvenWeights: d.Up}))
		return fit, append(s.Notices, fit.Notices...)
	case "sabr":
		fit := check.Must(calibrate.SABR(m, smiles, calibrate.SABROptions{Beta: 1}))
		return fit, fit.Notices
	case "td-sabr":
		fit := check.Must(calibrate.TimeDependentSABR(m, smiles, calibrate.TimeDependentSABROptions{Beta: 1}))
		return fit, fit.Notices
	}
	local := check.Must(calibrate.LocalVol(s, calibrate.Bootstrap))
	if d.Model == "local-vol" {
		return local, append(s.Notices, local.Notices...)
	}
	fit := check.Must(calibrate.SLV(t.Context(), simulator, local, calibrate.SLVOptions{Particles: 1 << 16}))
	return fit, slices.Concat(s.Notices, local.Notices, fit.Notices)
}

// strainsHagan is true where a job warns that SABR's fit may not hold in simulation.
func strainsHagan(model models.Model, m market.Market, expiry float64) bool {
	switch fit := model.(type) {
	case *calibrate.SABRFit:
		return descriptor.StrainsHagan(check.Must(fit.At(expiry)), m.Forward(expiry), expiry)
	case *calibrate.TimeDependentSABRFit:
		return descriptor.StrainsHagan(effective.Roughly(fit.TimeDependentSABR, expiry), m.Forward(expiry), expiry)
	}
	return false
}

// The second expiry may have only the vol at the money. A fit that says nothing is within a hundredth of each vol,
// and the simulation may add half as much.
func TestEveryModelGivesBackTheBrokersQuotesOrSaysSo(t *testing.T) {
	sweep(t, 16, func(t *testing.T, d deal) {
		d.Vol, d.Expiry = min(d.Vol, 0.5/math.Sqrt(d.Expiry)), max(d.Expiry, day)
		m, conventions := d.market(), market.Conventions{Delta: market.DeltaConvention(1 + 2*d.choice(2)), Strangle: market.MarketStrangle}
		reversal, fly := 0.3*d.Skew*d.VolOfVol*d.Vol, 0.03*d.VolOfVol*d.VolOfVol*d.Vol
		var smiles []market.Smile
		for i, expiry := range []float64{d.Expiry / 2, d.Expiry} {
			q := market.DeltaQuote{Expiry: expiry, ATM: d.Vol, Conventions: conventions}
			if i == 0 || d.Watch != "dates" {
				q.Wings = []market.Wing{
					{Delta: 0.25, RiskReversal: reversal, Strangle: fly},
					{Delta: 0.1, RiskReversal: 1.9 * reversal, Strangle: 3.6 * fly},
				}
			}
			smiles = append(smiles, check.Must(m.SmileFromDeltas(q)))
		}
		model, notices := d.fit(t, m, smiles)
		if notices != nil || strainsHagan(model, m, d.Expiry) {
			t.Skip("it says so")
		}
		for _, s := range smiles {
			straddles := [][2]market.Quote{{s.ATM(), s.ATM()}}
			for _, b := range s.Strangles() {
				straddles = append(straddles, [2]market.Quote{b.Put, b.Call})
			}
			for _, legs := range straddles {
				put := pricing.Vanilla{Option: market.Put, Strike: legs[0].Strike, Expiry: s.Expiry()}
				call := pricing.Vanilla{Option: market.Call, Strike: legs[1].Strike, Expiry: s.Expiry()}
				quoted := func(share float64) (price float64) {
					for _, v := range []pricing.Vanilla{put, call} {
						undiscounted := check.Must(market.VolType{}.Price(v.Option, s.Forward(), v.Strike, v.Expiry, share*legs[0].Vol))
						price += m.Domestic.Discount(v.Expiry) * undiscounted
					}
					return price
				}
				both := value(t, pricing.Underlying{Market: m, Model: model}, pricing.Request{}, unit(put), unit(call))
				want := pricing.Estimate{Value: quoted(1)}
				got := sum([]float64{1, 1}, both[0].Price, both[1].Price)
				agree(t, legs, want, got, allowance{typical: 1}, quoted(1.015)-quoted(1))
			}
		}
	})
}
