package run

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/dupire"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func allBy(size float64) quote.TermShift { return quote.TermShift{{Size: size}} }

func TestNoShockGivesTodaysFitBack(t *testing.T) {
	for model, numbers := range map[string]func(models.Model) []float64{
		"{type: local-vol}": tablesOf, "{type: heston}": dialsOf, "{type: td-sabr}": dialsOf,
		"{type: slv, particles: 8192, horizon: 0.05}": tablesOf,
		"{type: hw-dupire, particles: 8192, horizon: 0.05, domestic: &rate {mean_reversion: 0.1, sigma: 1%}, foreign: *rate}": tablesOf,
	} {
		u, vols := fitted(t, fxMarket, model)
		assert.True(t, slices.Equal(numbers(u.Fit.Model), numbers(check.Must(vols.Shock(t.Context(), host, quote.Change{}, 0)))), model)
	}
}

func TestShockedLeverageKeepsItsStepsAndGivesTheNewQuotesBack(t *testing.T) {
	check.Heavy(t)
	u, vols := fitted(t, fxMarket, "{type: slv}")
	change := quote.Change{Level: allBy(0.02), RiskReversal: allBy(-0.004), Strangle: allBy(0.001)}
	shocked := check.Must(vols.Shock(t.Context(), host, change, 0))
	for i, s := range descriptor.Of(shocked).Function.Slices {
		require.Zero(t, u.About.Function.Slices[i].End-s.End)
	}
	moved := *u
	moved.Smiles = check.Must(check.Must(u.Quotes.Table.Shock(u.Smiles, change)).Smiles())
	before, after := simulatedVols(t, u, u.Fit.Model), simulatedVols(t, &moved, shocked)
	for i, want := range []float64{0.023, 0.02, 0.019} {
		assert.InDelta(t, want, after[i]-before[i], 3e-4)
	}
}

func TestBrokenSurfaceIsMendedWithOneWarningInAnyOrder(t *testing.T) {
	changes := []quote.Change{
		{Level: allBy(-0.2)}, {RiskReversal: allBy(0.3)},
		{Level: quote.TermShift{{Expiry: 0.25, Size: 0.1}, {Expiry: 0.5}}}, {Level: allBy(0.01)},
	}
	var seen [2][]warning.Warning
	for round := range seen {
		u, vols := fitted(t, fxMarket, "{type: local-vol, method: formula}")
		for _, change := range slices.Concat(changes, changes[:1]) {
			_, err := vols.Shock(t.Context(), host, change, 0)
			require.NoError(t, err)
		}
		seen[round] = slices.DeleteFunc(u.takeWarnings(), func(w warning.Warning) bool { return w.Code != warning.MendedShock })
		slices.Reverse(changes)
	}
	require.Len(t, seen[0], 3)
	assert.Equal(t, seen[0], seen[1])
	// A total variance of 20.5%² × 0.25 needs 14.5% at half a year.
	assert.Regexp(t, `the vols moved by 0.1 at 0.25, 0 at 0.5 years, .* it moves 0.5 atm by \+4[1-9]\d\.\d bp`, seen[0][2].Message)
}

func TestShockThatATableHasNoQuotesFor(t *testing.T) {
	_, flat := fitted(t, withVols("20%"), "{type: black-scholes}")
	_, err := flat.Shock(t.Context(), host, quote.Change{Strangle: allBy(0.01)}, 0)
	require.ErrorContains(t, err, "with every strangle moved by 0.01: job.yaml:4: ")
	require.ErrorContains(t, err, "one flat vol has no term structure and no smile to move")
}

// stickyProfit is that of a call, on a share that pays cash, when the spot rises by 3%.
func stickyProfit(t *testing.T, model, sticky string) (*Underlying, valuation.Estimate) {
	t.Helper()
	o, err := openText(t, `market:
  spot: 100
  domestic: 2%
  dividends: [{ex_date: 0.2, cash: 4}]
  vols: [{expiry: 0.5, strike: 80, vol: 26%}, {expiry: 0.5, strike: 100, vol: 20%}, {expiry: 0.5, strike: 115, vol: 18%}]
trades: [{id: call, type: vanilla, option: call, strike: 100, expiry: 0.5}]
simulation: {paths: 32768}
scenarios: {spot: [3%]}
model: `+model+"\n", spec.Overrides{})
	require.NoError(t, err)
	o.Spec.Request.Sticky = map[string]valuation.Sticky{"strike": valuation.StickyStrike, "local-vol": valuation.StickyLocalVol}[sticky]
	return o.Underlying, check.Must(o.Price(t.Context(), host)).Trades[0].Scenarios()[0]
}

func TestStickyStrikeHoldsTheQuotedVol(t *testing.T) {
	u, profit := stickyProfit(t, "{type: local-vol}", "strike")
	black := func(spot float64) float64 {
		m := u.Market
		m.Spot = spot
		return m.Domestic.Discount(0.5) * check.Must(market.VolType{}.Price(market.Call, m.Forward(0.5), 100, 0.5, 0.2))
	}
	require.NoError(t, profit.Err)
	assert.InDelta(t, black(103)-black(100), profit.Value, 0.01)
}

func TestStickyStrikeHoldsTheStrikesOfQuotesByDelta(t *testing.T) {
	for _, strangle := range []string{"smile", "market"} {
		u, vols := fitted(t, strings.Replace(fxMarket, "strangle: smile", "strangle: "+strangle, 1), "{type: sabr}")
		smileAfter := func(move float64) (values []float64) {
			m := u.Market
			m.Spot += move
			model := check.Must(descriptor.Of(check.Must(vols.Shock(t.Context(), host, quote.Change{}, move))).Hagan(0.5))
			for _, q := range u.Smiles.List[1].Quotes() {
				values = append(values, check.Must(model.ImpliedVol(market.VolType{}, m.Forward(0.5), q.Strike, 0.5)))
			}
			return values
		}
		assert.InDeltaSlice(t, smileAfter(0), smileAfter(1e-9), 1e-7, strangle)
		assert.InDeltaSlice(t, smileAfter(0), smileAfter(0.03), 5e-5, strangle)
	}
}

func TestStickyLocalVolHoldsItByLevel(t *testing.T) {
	u, profit := stickyProfit(t, "{type: local-vol}", "local-vol")
	require.NoError(t, profit.Err)
	moved := u.Market
	moved.Spot = 103
	byLevel := &leverage.Function{}
	for _, s := range u.About.Function.Slices {
		floor := u.Market.Floor(s.End)
		own := leverage.Tabulate(s.End, s.Range, func(x float64) float64 {
			aboveFloor := (moved.Forward(s.End) - floor) * math.Exp(x)
			return s.At(math.Log(aboveFloor / (u.Market.Forward(s.End) - floor)))
		})
		byLevel.Slices = append(byLevel.Slices, own)
	}
	call := func(m market.Market, f *leverage.Function) float64 {
		floor := m.Floor(0.5)
		size, s := m.Forward(0.5)-floor, surfaceWith(u, calibrate.SplineSmile, quote.All, 0)
		outOfTheMoney := size * dupire.Prices(f, s, []float64{0.5})[0](math.Log((100-floor)/size))
		return m.Domestic.Discount(0.5) * (outOfTheMoney + max(0, m.Forward(0.5)-100))
	}
	assert.InDelta(t, call(moved, byLevel)-call(u.Market, u.About.Function), profit.Value, 0.01)
}

func TestStickyStrikeNeedsQuotes(t *testing.T) {
	_, profit := stickyProfit(t, "{type: heston, v0: 0.04, kappa: 1, theta: 0.04, xi: 0.5, rho: -0.5}", "strike")
	require.ErrorContains(t, profit.Err, "strike needs quotes")
}
