package sweep

import (
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRescalingTheSpotChangesOnlyTheUnits(t *testing.T) {
	sweep(t, 20, func(t *testing.T, d deal) {
		one, r := d, pricing.Request{Greeks: d.greeks()}
		one.Spot = 1
		u, _ := d.underlying(t)
		plain, _ := one.underlying(t)
		got, want := value(t, u, r, unit(d.product()))[0], value(t, plain, r, unit(one.product()))[0]
		size := d.typical() / one.typical()
		agree(t, "price", times(size, want.Price), got.Price, priceBias, d.typical())
		for _, g := range r.Greeks {
			agree(t, g, times(size*one.natural(g)/d.natural(g), want.Greeks[g]), got.Greeks[g], greekBias, d.typical()/d.natural(g))
		}
	})
}

// A call on one unit of a currency is a put on the strike's worth of the other.
func TestInvertingThePairChangesOnlyTheUnits(t *testing.T) {
	sweep(t, 20, func(t *testing.T, d deal) {
		if d.Dividend = 0; !strings.HasPrefix(d.Product, "double") {
			d.Product = "knock-out"
		} else {
			d.Product = "double-knock-out"
		}
		other := d
		other.Spot, other.Option, other.Strike = 1/d.Spot, -d.Option, -d.Strike
		other.Lower, other.Upper, other.Up = -d.Upper, -d.Lower, !d.Up
		other.Skew = -d.Skew
		if d.Model == "sabr" { // which has no such mirror image
			d.Model, other.Model = "black-scholes", "black-scholes"
		}
		u, _ := d.underlying(t)
		inverse := pricing.Underlying{
			Market: market.Market{Spot: other.Spot, Domestic: u.Market.Foreign, Foreign: u.Market.Domestic},
			Model:  u.Model,
		}
		switch h, _ := u.Model.(models.Heston); d.Model {
		case "heston": // del Baño Rollin (2008)
			kappa := h.Kappa - h.Rho*h.Xi
			if inverse.Model = (models.Heston{V0: h.V0, Kappa: kappa, Theta: h.Kappa * h.Theta / kappa, Xi: h.Xi, Rho: -h.Rho}); kappa < 0.1 {
				t.Skip("the mirror image does not revert")
			}
		case "local-vol", "slv":
			inverse.Model = other.localVol(t, inverse.Market)
		}
		r := pricing.Request{Greeks: []pricing.Greek{pricing.Delta, pricing.Gamma, pricing.RhoDomestic, pricing.RhoForeign}}
		got, mirrored := value(t, u, r, unit(d.product()))[0], value(t, inverse, r, unit(other.product()))[0]
		strike, spot := d.level(d.Strike), d.Spot
		agree(t, "price", times(spot*strike, mirrored.Price), got.Price, priceBias, d.typical())
		for g, want := range map[pricing.Greek]pricing.Estimate{
			pricing.Delta:       sum([]float64{strike, -strike / spot}, mirrored.Price, mirrored.Greeks[pricing.Delta]),
			pricing.Gamma:       times(strike/(spot*spot*spot), mirrored.Greeks[pricing.Gamma]),
			pricing.RhoDomestic: times(spot*strike, mirrored.Greeks[pricing.RhoForeign]),
			pricing.RhoForeign:  times(spot*strike, mirrored.Greeks[pricing.RhoDomestic]),
		} {
			agree(t, g, want, got.Greeks[g], greekBias, d.typical()/d.natural(g))
		}
	})
}

func TestInPlusOutIsTheVanilla(t *testing.T) {
	sweep(t, 20, func(t *testing.T, d deal) {
		u, _ := d.underlying(t)
		out, r := d.knockOut(), pricing.Request{Greeks: d.greeks()}
		vanilla := pricing.Vanilla{Option: out.Option, Strike: out.Strike, Expiry: out.Expiry}
		all := value(t, u, r, unit(out), unit(pricing.KnockIn(out)), unit(vanilla))
		d.Product = "vanilla"
		both := []float64{1, 1}
		agree(t, "price", all[2].Price, sum(both, all[0].Price, all[1].Price), priceBias, d.typical())
		for _, g := range r.Greeks {
			if d.Watch == "always" || g != pricing.Theta && g != pricing.ThetaByDate || d.Expiry > 20*day { // a nearer date shortens theta's day
				agree(t, g, all[2].Greeks[g], sum(both, all[0].Greeks[g], all[1].Greeks[g]), greekBias, d.typical()/d.natural(g))
			}
		}
	})
}

func TestAShortIsMinusALongToTheBit(t *testing.T) {
	sweep(t, 10, func(t *testing.T, d deal) {
		u, _ := d.underlying(t)
		r := pricing.Request{Greeks: d.greeks(), Scenarios: []pricing.Scenario{{Shocks: map[string]pricing.Shock{"": {Spot: 0.01}}}}}
		both := value(t, u, r, unit(d.product()), pricing.Trade{Notional: -1, Product: d.product()})
		long, short := both[0], both[1]
		assert.Equal(t, times(-1, long.Price), short.Price)
		assert.Equal(t, times(-1, long.ProfitAndLoss[0]), short.ProfitAndLoss[0])
		for _, g := range r.Greeks {
			require.NoError(t, long.Greeks[g].Err, g)
			assert.Equal(t, times(-1, long.Greeks[g]), short.Greeks[g], g)
		}
	})
}

func TestAScenarioIsTheMovedJob(t *testing.T) {
	sweep(t, 30, func(t *testing.T, d deal) {
		u, _ := d.underlying(t)
		rate := min(0.01, d.natural(pricing.RhoDomestic))
		shock := pricing.Shock{Spot: d.level(d.Skew)/d.Spot - 1, Domestic: rate * d.VolOfVol, Foreign: -rate * d.KinkAt}
		moved := u
		moved.Market.Spot *= 1 + shock.Spot
		moved.Market.Domestic = check.Must(u.Market.Domestic.Shifted(shock.Domestic))
		moved.Market.Foreign = check.Must(u.Market.Foreign.Shifted(shock.Foreign))
		if d.Model == "black-scholes" {
			shock.Vol = d.Vol * d.Skew
			moved.Model = models.BlackScholes{Vol: d.Vol + shock.Vol}
		}
		today := value(t, u, pricing.Request{Scenarios: []pricing.Scenario{{Shocks: map[string]pricing.Shock{"": shock}}}}, unit(d.product()))[0]
		want := value(t, moved, pricing.Request{}, unit(d.product()))[0]
		agree(t, "price", want.Price, sum([]float64{1, 1}, today.Price, today.ProfitAndLoss[0]), priceBias, d.typical())
	})
}
