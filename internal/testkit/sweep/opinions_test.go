package sweep

import (
	"errors"
	"math"
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/require"
)

// opinion is a price by a closed form if there is an exact one, and otherwise by the PDE.
func opinion(t *testing.T, m market.Market, model models.Model, p pricing.Product) pricing.Estimate {
	t.Helper()
	book := pricing.Book{Market: m, Model: model, Trades: []pricing.Trade{unit(p)}}
	r := check.Must(pricing.Formula(book))[0]
	if r.Err != nil || r.Note != "" {
		r = check.Must(pricing.PDE(t.Context(), book, pricing.PDEOptions{Threads: 1}))[0]
	}
	if skipAtLimit(t, r.Err); errors.Is(r.Err, errors.ErrUnsupported) {
		t.Skip("no other method")
	}
	require.NoError(t, r.Err)
	return pricing.Estimate{Value: r.Price, StdErr: r.GridError / 2}
}

func agreesWithAnOpinion(t *testing.T, d deal) {
	t.Helper()
	u, twin := d.underlying(t)
	want := opinion(t, u.Market, twin, d.product())
	agree(t, "price", want, value(t, u, pricing.Request{}, unit(d.product()))[0].Price, priceBias, d.typical())
}

func TestPricesAgreeWithAFormulaOrThePDE(t *testing.T) { sweep(t, 60, agreesWithAnOpinion) }

func TestBarriersOverAnEventAgreeWithThePDE(t *testing.T) {
	sweep(t, 20, func(t *testing.T, d deal) { agreesWithAnOpinion(t, d.overAnEvent()) })
}

// No PDE has these models, so the default steps stand beside 96 to a day.
func TestStochasticVolOverAnEventAgreesWithFineSteps(t *testing.T) {
	sweep(t, 2, func(t *testing.T, d deal) {
		d = d.overAnEvent()
		d.Expiry, d.Dividend = (3+math.Floor(10*d.KinkAt))*day, 0
		d.Event = min(0.3+d.VolOfVol/2, 4*day/(d.Vol*d.Vol*d.Expiry))
		u := pricing.Underlying{Market: d.market()}
		if d.Model = "slv"; d.Up {
			u.Model = check.Must(calibrate.TimeDependentSABR(u.Market, d.smiles(t, u.Market), calibrate.TimeDependentSABROptions{Beta: 1}))
		} else {
			fit := check.Must(calibrate.SLV(t.Context(), simulator, d.localVol(t, u.Market), calibrate.SLVOptions{Particles: 1 << 15}))
			if u.Model = fit; fit.Notices != nil {
				t.Skip(fit.Notices)
			}
		}
		fine := options
		fine.StepsPerYear = 96 * 365
		book := pricing.Book{Market: u.Market, Model: u.Model, Trades: []pricing.Trade{unit(d.product())}}
		want := check.Must(pricing.Price(t.Context(), simulator, book, fine))[0]
		got := value(t, u, pricing.Request{}, unit(d.product()))[0].Price
		agree(t, "price", pricing.Estimate{Value: want.Price, StdErr: want.StdErr, Err: want.Err}, got, priceBias, d.typical())
	})
}

func TestTheHybridAgreesWithItsPDE(t *testing.T) {
	sweep(t, 2, func(t *testing.T, d deal) {
		d.Product, d.Dividend, d.Watch = claimNames[d.choice(len(claimNames))], 0, "always"
		sigma := min(0.01, d.Vol/d.Expiry)
		u := pricing.Underlying{Market: d.market(), Model: models.Hybrid{
			Domestic: models.ConstantHullWhite(0.05, sigma), Foreign: models.ConstantHullWhite(0.1, sigma*d.VolOfVol), Vol: d.Vol,
			Correlations: models.Correlations{SpotDomestic: d.Skew / 2, SpotForeign: -0.2, DomesticForeign: 0.3},
		}}
		want := opinion(t, u.Market, u.Model, d.product())
		got := value(t, u, pricing.Request{}, unit(d.product()))[0].Price
		agree(t, "price", want, got, priceBias, d.typical())
	})
}

// The deal's vol stands for a hundred times the normal vol of the rates.
func TestSwaptionsAndTheirRhosAgreeWithTheClosedForms(t *testing.T) {
	sweep(t, 20, func(t *testing.T, d deal) {
		curve, leg, sigma := d.market().Foreign, market.Leg{Start: d.Expiry, Maturity: d.Expiry + 5, Frequency: 1}, d.Vol/100
		var model models.Model = models.ConstantHullWhite(d.VolOfVol/5, sigma)
		if d.Up {
			model = &models.RateSABR{Nodes: []models.RateSABRNode{{Alpha: sigma}}}
		}
		rate, annuity := curve.Swap(leg)
		deviation := sigma * math.Sqrt(d.Expiry)
		swaption := pricing.Swaption{Side: d.Option, Rate: rate + d.Strike*deviation, Leg: leg}
		moved := func(by float64) pricing.Estimate {
			return opinion(t, market.Market{Domestic: check.Must(curve.Shifted(by))}, model, swaption)
		}
		step := deviation / 1000
		u := pricing.Underlying{Market: market.Market{Domestic: curve}, Model: model}
		got := value(t, u, pricing.Request{Greeks: []pricing.Greek{pricing.RhoDomestic}}, unit(swaption))[0]
		agree(t, "price", moved(0), got.Price, priceBias, annuity*deviation)
		agree(t, "rho", sum([]float64{-0.5 / step, 0.5 / step}, moved(-step), moved(step)), got.Greeks[pricing.RhoDomestic], greekBias, annuity)
	})
}

func TestGreeksAgreeWithTheClosedForms(t *testing.T) {
	sweep(t, 60, func(t *testing.T, d deal) {
		d.Model, d.Event, d.Kink, d.Dividend = "black-scholes", 0, 0, 0
		u, _ := d.underlying(t)
		moved := func(g pricing.Greek, share float64) pricing.Estimate {
			m, vol, by := u.Market, d.Vol, share*d.natural(g)
			switch g { //nolint:exhaustive // the others are not moved
			case pricing.Delta:
				m.Spot += by
			case pricing.Vega:
				vol += by
			case pricing.RhoDomestic:
				m.Domestic = check.Must(m.Domestic.Shifted(by))
			case pricing.RhoForeign:
				m.Foreign = check.Must(m.Foreign.Shifted(by))
			}
			return opinion(t, m, models.BlackScholes{Vol: vol}, d.product())
		}
		const step = 1e-4
		greeks := []pricing.Greek{pricing.Delta, pricing.Vega, pricing.RhoDomestic, pricing.RhoForeign}
		curve := sum([]float64{1, -2, 1}, moved(pricing.Delta, -10*step), moved(pricing.Delta, 0), moved(pricing.Delta, 10*step))
		got := value(t, u, pricing.Request{Greeks: append(greeks, pricing.Gamma)}, unit(d.product()))[0].Greeks
		for _, g := range greeks {
			want := times(0.5/(step*d.natural(g)), sum([]float64{-1, 1}, moved(g, -step), moved(g, step)))
			agree(t, g, want, got[g], greekBias, d.typical()/d.natural(g))
		}
		gamma := times(0.01/(step*step*d.natural(pricing.Gamma)), curve)
		agree(t, pricing.Gamma, gamma, got[pricing.Gamma], greekBias, d.typical()/d.natural(pricing.Gamma))
	})
}
