//go:build !cuda

package command

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type deskFigures struct {
	figures
	VolPoint float64 `json:"vol_point"`
	Exposure []struct {
		Currency, Asset string
		Value, StdErr   float64
	}
}

func (f deskFigures) exposureTo(name string) figure {
	for _, e := range f.Exposure {
		if e.Currency+e.Asset == name {
			return figure{Value: e.Value, StdErr: e.StdErr}
		}
	}
	return figure{}
}

func inDeskUnits(t *testing.T, args ...string) (results, totals []deskFigures) {
	t.Helper()
	stdout, _ := lockstep(t, 0, append([]string{"price", "--desk-units", "--format", "json"}, args...)...)
	var all struct {
		Results, Totals []deskFigures
		Units           map[string]string
	}
	require.NoError(t, json.Unmarshal([]byte(stdout), &all))
	require.Equal(t, "desk", all.Units["system"])
	return all.Results, all.Totals
}

// garmanKohlhagen is the price of a call.
func garmanKohlhagen(spot, strike, years, vol, domestic, foreign float64) float64 {
	below := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	forward, deviation := spot*math.Exp((domestic-foreign)*years), vol*math.Sqrt(years)
	d := math.Log(forward/strike)/deviation + deviation/2
	return math.Exp(-domestic*years) * (forward*below(d) - strike*below(d-deviation))
}

func TestDeskUnitsAreWhatTheFormulaGainsOnADesksMoves(t *testing.T) {
	job := jobOf(t, `
underlyings: {USDJPY: {base: USD, currency: JPY, market: {spot: 150, domestic: 1%%, foreign: 4%%}, model: {type: black-scholes, vol: 10%%}}}
trades: [{id: a, underlying: USDJPY, type: vanilla, option: call, strike: 152, expiry: 1, notional: 1e6}]`)
	// The arguments count moves of 1%, of a vol point, of a basis point and of a day.
	value := func(spot, vol, domestic, foreign, days float64) float64 {
		return 1e6 * garmanKohlhagen(150*(1+spot/100), 152, 1-days/365, 0.1+vol/100, 0.01+domestic/1e4, 0.04+foreign/1e4)
	}
	slope := func(f func(float64) float64) float64 { return (f(0.01) - f(-0.01)) / 0.02 }
	dollars := func(spot, vol float64) float64 {
		return slope(func(x float64) float64 { return value(spot+x, vol, 0, 0, 0) }) / 1.5
	}
	vega := func(vol float64) float64 {
		return slope(func(x float64) float64 { return value(0, vol+x, 0, 0, 0) })
	}
	gamma := slope(func(x float64) float64 { return dollars(x, 0) })
	want := map[string]float64{
		"delta_units": dollars(0, 0), "delta": 150 * dollars(0, 0), "gamma_units": gamma, "gamma": 150 * gamma,
		"vega": vega(0), "volga": slope(vega), "vanna": 150 * slope(func(x float64) float64 { return dollars(0, x) }),
		"rho_domestic": slope(func(x float64) float64 { return value(0, 0, x, 0, 0) }),
		"rho_foreign":  slope(func(x float64) float64 { return value(0, 0, 0, x, 0) }),
		"theta":        slope(func(x float64) float64 { return value(0, 0, 0, 0, x) }),
	}
	for method, share := range map[string]float64{"formula": 1e-4, "mc": 0.01} {
		results, _ := inDeskUnits(t, job, "--method", method, "--paths", "32768")
		got := results[0]
		for name, figure := range want {
			assert.InDelta(t, figure, got.Greeks[name].Value, share*math.Abs(figure)+4*got.Greeks[name].StdErr, "%s by %s", name, method)
		}
		assert.Equal(t, "JPY", got.Currency)
		assert.InEpsilon(t, dollars(0, 0), got.exposureTo("USD").Value, share)
		assert.InEpsilon(t, value(0, 0, 0, 0, 0)-150*dollars(0, 0), got.exposureTo("JPY").Value, share)
		assert.Equal(t, method == "mc", got.exposureTo("JPY").StdErr > 0)
	}
}

// severalCurrencies takes the spots of EURUSD, USDJPY, EURJPY and NKY.
const severalCurrencies = `
underlyings:
  EURUSD: {base: EUR, currency: USD, market: {spot: %v, domestic: 4%%, foreign: 2%%}, model: {type: black-scholes, vol: 8%%}}
  USDJPY: {base: USD, currency: JPY, market: {spot: %v, domestic: 1%%, foreign: 4%%}, model: {type: black-scholes, vol: 10%%}}
  EURJPY: {base: EUR, currency: JPY, market: {spot: %v, domestic: 1%%, foreign: 2%%}, model: {type: black-scholes, vol: 11%%}}
  NKY: {currency: JPY, market: {spot: %v, domestic: 1%%}, model: {type: black-scholes, vol: 20%%}}
  ESTR: {currency: EUR, market: {domestic: 2%%}, model: {type: hull-white, mean_reversion: 0.03, sigma: 0.007}}
correlations: {matrix: {NKY: {USDJPY: 0.3, EURUSD: 0.1}, EURUSD: {USDJPY: -0.4}}}
baskets:
  JPYEUR: {kind: cross, base: JPY, currency: EUR}
  WORST: {kind: worst, initial: {NKY: 40000, EURUSD: 1.1}, currency: USD}
totals: {by: [id], currency: %s}
simulation: {paths: 8192}
trades:
  - {id: pair, underlying: EURUSD, type: vanilla, option: call, strike: 1.05, expiry: 1, notional: 1e6}
  - {id: inverse, underlying: USDJPY, type: vanilla, option: put, strike: 160, expiry: 1, notional: -1e6}
  - {id: cross, underlying: EURJPY, type: forward, strike: 140, expiry: 1, notional: 1e6}
  - {id: synthetic, underlying: JPYEUR, type: vanilla, option: call, strike: 0.006, expiry: 1, notional: 1e8}
  - {id: index, underlying: NKY, type: vanilla, option: call, strike: 38000, expiry: 1, notional: 4000}
  - {id: quanto, underlying: NKY, quanto: USD, type: vanilla, option: call, strike: 40000, expiry: 1, notional: 30}
  - {id: paid in base, underlying: USDJPY, quanto: USD, type: vanilla, option: call, strike: 145, expiry: 1, notional: 1e4}
  - {id: basket, underlying: WORST, type: vanilla, option: put, strike: 1, expiry: 1, notional: 1e6}
  - {id: bond, underlying: ESTR, type: zero-bond, expiry: 2, notional: 5e5}`

func TestExposuresGainWhatTheBookDoesWhenACurrencyOrAnAssetMoves(t *testing.T) {
	for _, home := range []string{"USD", "EUR"} {
		// Each level is in dollars, but for that of the index.
		today := map[string]float64{"USD": 1, "EUR": 1.1, "JPY": 1.0 / 150, "NKY": 40000}
		jobAt := func(moved string, factor float64) string {
			x := map[string]float64{}
			for name, level := range today {
				x[name] = level
			}
			x[moved] *= factor
			return jobOf(t, severalCurrencies, x["EUR"]/x["USD"], x["USD"]/x["JPY"], x["EUR"]/x["JPY"], x["NKY"], home)
		}
		results, totals := inDeskUnits(t, jobAt("", 1), "--greeks=delta")
		worth := 0.0
		for name, level := range today {
			unit := level / today[home]
			if name == "NKY" {
				unit *= today["JPY"]
			} else {
				worth += unit * totals[0].exposureTo(name).Value
			}
			if name == home {
				continue
			}
			_, up := risks(t, 0, jobAt(name, 1.005))
			_, down := risks(t, 0, jobAt(name, 0.995))
			for i, total := range totals {
				gain, exposure := (up[i].Price-down[i].Price)/0.01, total.exposureTo(name)
				assert.InDelta(t, gain, unit*exposure.Value, 0.002*math.Abs(gain)+3*unit*exposure.StdErr+1e-6, "%s of %s in %s", name, total.Of, home)
			}
		}
		assert.InEpsilon(t, totals[0].Price, worth, 1e-9)
		for i, own := range totals[len(totals)-len(results):] {
			assert.Equal(t, own.Exposure, results[i].Exposure, own.Of)
		}
	}
}

func TestDeskUnitsAddUpAcrossUnderlyingsAndThroughShards(t *testing.T) {
	args := []string{
		jobOf(t, severalCurrencies, 1.1, 150, 165, 40000, "USD"), "--paths=1024", "--totals=underlying",
		"--greeks=delta,gamma,vega,vanna,rho", "--rho-by-tenor", "--by-correlation", "--cross-gamma",
	}
	raw, rawTotals := risks(t, 0, args...)
	results, totals := inDeskUnits(t, args...)
	assert.NotContains(t, rawTotals[0].Greeks, "delta")
	assert.NotContains(t, totals[0].Greeks, "delta_units")
	for _, greek := range []string{"delta", "gamma", "vega", "vanna", "rho_domestic"} {
		sum := 0.0
		for _, total := range totals[1:] {
			sum += total.Greeks[greek].Value
		}
		assert.InEpsilon(t, sum, totals[0].Greeks[greek].Value, 1e-12, greek)
	}
	spots := map[string]float64{"EURUSD": 1.1, "USDJPY": 150, "EURJPY": 165, "NKY": 40000}
	for _, pair := range [][2]figures{{raw[7], results[7].figures}, {rawTotals[0], totals[0].figures}} {
		require.NotEmpty(t, pair[0].ByAsset)
		for i, r := range pair[0].ByAsset {
			s := spots[r.Asset]
			unit := map[string]float64{
				"delta": s, "gamma": s * s / 100, "cross_gamma": s * spots[r.With] / 100, "vega": 0.01, "correlation": 0.01,
			}[r.Risk]
			if strings.HasPrefix(r.Risk, "rho") || r.Asset == "ESTR" {
				unit = 1e-4
			}
			assert.InDelta(t, unit*r.Value, pair[1].ByAsset[i].Value, 1e-9*math.Abs(unit*r.Value), "%s %s", r.Risk, r.Asset)
		}
	}
	args = append(args, "--desk-units")
	want, _ := lockstep(t, 0, append([]string{"price", "--format=csv"}, args...)...)
	got, _ := lockstep(t, 0, append([]string{"merge", "--format=csv"}, shardsOf(t, 2, args...)...)...)
	assert.Equal(t, want, got)
	assert.Contains(t, got, ",currency,units,vol_point,")
}

func TestAVolPointIsABasisPointOfANormalVol(t *testing.T) {
	const swaption = "{id: a, type: swaption, option: payer, strike: 2%, expiry: 1, maturity: 3, frequency: 1, notional: 1e6}"
	const call = "{id: a, type: vanilla, option: call, strike: 0.02, expiry: 1, notional: 1e6}"
	for _, c := range []struct {
		market, model, trade string
		point                float64
	}{
		{"domestic: 2%", "{type: hull-white, mean_reversion: 0.03, sigma: 0.007}", swaption, 1e-4},
		{"domestic: 2%", "{type: sabr, beta: 0, alpha: 0.007, rho: 0, nu: 0.3}", swaption, 1e-4},
		{"domestic: 2%, rate_vols: [{expiry: 1, tenor: 2, normal_vol: 70bp}]", "{type: hull-white, mean_reversion: 0.03}", swaption, 1e-4},
		{"domestic: 2%, rate_vols: [{expiry: 1, tenor: 2, black_vol: 30%}]", "{type: hull-white, mean_reversion: 0.03}", swaption, 0.01},
		{"spot: 0.02, domestic: 0", "{type: sabr, beta: 0, alpha: 0.007, rho: 0, nu: 0.3}", call, 1e-4},
		{"spot: 0.02, domestic: 0", "{type: sabr, beta: 1, alpha: 0.3, rho: 0, nu: 0.3}", call, 0.01},
	} {
		job := jobOf(t, "{market: {%s}, model: %s, trades: [%s], simulation: {paths: 8192}}", c.market, c.model, c.trade)
		ladder := fmt.Sprintf("vol=%v,%v", -c.point, c.point)
		results, _ := inDeskUnits(t, job, "--greeks=vega", "--ladder", ladder)
		got := results[0]
		assert.InDelta(t, c.point, got.VolPoint, 0, c)
		assert.InEpsilon(t, (got.PnL[1].Value-got.PnL[0].Value)/2, got.Greeks["vega"].Value, 0.01, c)
	}
}

func TestRhoByTenorIsForABasisPointOfTheRateOrAPipOfAForward(t *testing.T) {
	const job = "{market: {spot: 1.1, %s}, model: {type: black-scholes, vol: 10%%}, trades: [{id: a, %s, expiry: 2, notional: 1e6}]}"
	results, _ := inDeskUnits(t, jobOf(t, job, "domestic: [{maturity: 2, discount: 0.9}]", "type: zero-bond"), "--rho-by-tenor")
	assert.InEpsilon(t, -1e6*0.9*2*1e-4, results[0].RhoByTenor[0].Value, 1e-5)
	for _, quote := range []string{"points: 200", "outright: 1.12"} {
		market := "domestic: 0, forwards: [{maturity: 2, " + quote + "}]"
		results, _ = inDeskUnits(t, jobOf(t, job, market, "type: forward, strike: 1"), "--rho-by-tenor", "--paths=8192")
		assert.InEpsilon(t, 100, results[0].RhoByTenor[1].Value, 1e-3, quote)
	}
}

func TestDeskUnitsAreRefusedWhereThereAreNoGreeks(t *testing.T) {
	_, stderr := lockstep(t, 2, "price", example, "--desk-units", "--method", "pde")
	assert.Contains(t, stderr, "--desk-units: needs --method mc")
}
