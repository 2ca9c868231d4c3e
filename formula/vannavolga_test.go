package formula_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
	"github.com/lockstep-mc/lockstep/market"
)

// pivotsOf spaces the strikes on a forward of 1 about as 25-delta quotes are.
func pivotsOf(expiry, low, middle, high float64) [3]market.Quote {
	deviation := middle * math.Sqrt(expiry)
	atm := math.Exp(deviation * deviation / 2)
	return [3]market.Quote{
		{Strike: atm * math.Exp(-0.7*deviation), Vol: low},
		{Strike: atm, Vol: middle},
		{Strike: atm * math.Exp(0.65*deviation), Vol: high},
	}
}

func TestVannaVolgaSmileIsTheCostOfTheHedge(t *testing.T) {
	quotes, hedges := worst.Of(t, "error at a pivot", 1e-11), worst.Of(t, "error of the price, over the forward", 1e-13)
	check.Property(t, func(t *rapid.T) {
		expiry, vol := oneOf(t, "expiry", 1, 1e-4, 0.1, 10), between(t, "vol", 0.05, 0.3)
		skew, curve := vol*between(t, "skew", -0.05, 0.05), vol*between(t, "curve", 0.02, 0.05)
		pivots := pivotsOf(expiry, vol+curve-skew, vol, vol+curve+skew)
		smile := check.Must(formula.NewVannaVolga(1, expiry, pivots))
		risks := func(strike float64) []float64 {
			g := check.Must(formula.Black(market.Market{Spot: 1}, lognormal, call, strike, expiry, vol)).Spot
			return []float64{g.Vega, g.Vanna, g.Volga}
		}
		price := func(strike, vol float64) float64 { return check.Must(lognormal.Price(call, 1, strike, expiry, vol)) }

		system := mat.NewDense(3, 3, nil)
		for i, p := range pivots {
			system.SetCol(i, risks(p.Strike))
			for _, volAt := range []func(float64) (float64, error){smile.Vol, smile.FirstOrderVol, smile.SecondOrderVol} {
				quotes.Add(t, check.Must(volAt(p.Strike))-p.Vol, pivots)
			}
		}
		strike := math.Exp(between(t, "moneyness", -3, 3) * vol * math.Sqrt(expiry))
		var weights mat.VecDense // Xiong's equation 113
		require.NoError(t, weights.SolveVec(system, mat.NewVecDense(3, risks(strike))))
		want := price(strike, vol)
		for i, p := range pivots {
			want += weights.AtVec(i) * (price(p.Strike, p.Vol) - price(p.Strike, vol))
		}
		hedges.Add(t, price(strike, check.Must(smile.Vol(strike)))-want, pivots, strike)
	})
}

func TestVannaVolgaApproximationsHaveTheirOrders(t *testing.T) {
	misses := func(size float64) (first, second float64) {
		smile := check.Must(formula.NewVannaVolga(1, 1, pivotsOf(1, 0.1+3*size, 0.1, 0.1-size)))
		exact := check.Must(smile.Vol(0.85))
		return check.Must(smile.FirstOrderVol(0.85)) - exact, check.Must(smile.SecondOrderVol(0.85)) - exact
	}
	first, second := misses(2e-5)
	halfFirst, halfSecond := misses(1e-5)
	assert.InEpsilon(t, 4, first/halfFirst, 0.02)
	assert.InEpsilon(t, 8, second/halfSecond, 0.02)
}

func TestVannaVolgaSmileNearsTheTenDeltaQuotes(t *testing.T) {
	errs := worst.Of(t, "miss of a EURUSD 10-delta vol", 0.003)
	_, smiles := check.EURUSD()
	for _, s := range smiles {
		q := s.Quotes()
		smile := check.Must(formula.NewVannaVolga(s.Forward(), s.Expiry(), [3]market.Quote(q[1:4])))
		for _, wing := range []market.Quote{q[0], q[4]} {
			errs.Add(t, check.Must(smile.Vol(wing.Strike))-wing.Vol, s.Expiry(), wing)
		}
	}
}

func TestVannaVolgaSmileSaysWhereItHasNoVol(t *testing.T) {
	frown := check.Must(formula.NewVannaVolga(1, 1, pivotsOf(1, 0.09, 0.1, 0.09)))
	require.ErrorContains(t, errorOf(frown.Vol(1.25)), "no vol gives")
	require.ErrorContains(t, errorOf(frown.SecondOrderVol(1.25)), "root of")
	require.ErrorContains(t, errorOf(frown.FirstOrderVol(2)), "no vol")
	assertField(t, "strike", errorOf(frown.Vol(1e9)))
	assertField(t, "strike", errorOf(frown.Vol(0)))
	assertField(t, "pivots", errorOf(formula.VannaVolga{}.Vol(1)))

	pivots := pivotsOf(1, 0.11, 0.1, 0.1)
	assertField(t, "expiry", errorOf(formula.NewVannaVolga(1, 0, pivots)))
	assertField(t, "pivots", errorOf(formula.NewVannaVolga(100, 1, pivots)))
	assertField(t, "pivots", errorOf(formula.NewVannaVolga(1, 1, [3]market.Quote{pivots[1], pivots[0], pivots[2]})))
	assertField(t, "vol", errorOf(formula.NewVannaVolga(1, 1, pivotsOf(1, -0.1, 0.1, 0.1))))
}
