package sweep

import (
	"errors"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/check"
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

func TestPricesAgreeWithAFormulaOrThePDE(t *testing.T) {
	sweep(t, 80, func(t *testing.T, d deal) {
		u, twin := d.underlying(t)
		want := opinion(t, u.Market, twin, d.product())
		agree(t, "price", want, value(t, u, pricing.Request{}, unit(d.product()))[0].Price, priceBias, d.typical())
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
		agree(t, pricing.Gamma, times(0.01/(step*step*d.natural(pricing.Gamma)), curve), got[pricing.Gamma], greekBias, d.typical()/d.natural(pricing.Gamma))
	})
}
