package pde_test

import (
	"context"
	"math"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

const basisPoint = 1e-4

var simulator = check.Must(cpu.New(cpu.Options{}))

func fitLocalVol(m market.Market, smiles []market.Smile) *calibrate.LocalVolFit {
	return check.Must(calibrate.LocalVol(check.Must(calibrate.Surface(m, smiles, 0)), calibrate.Bootstrap))
}

// skewed returns smiles with five quotes each, out to a deviation and a half, whose vols rise with the expiry.
func skewed(m market.Market, level, skew float64, expiries ...float64) (smiles []market.Smile) {
	for _, expiry := range expiries {
		var quotes []market.Quote
		atm := level * (1 + 0.03*expiry)
		for z := -1.5; z <= 1.5; z += 0.75 {
			quotes = append(quotes, market.Quote{Strike: m.Forward(expiry) * math.Exp(z*atm*math.Sqrt(expiry)), Vol: atm * (1 + skew*z + 0.02*z*z)})
		}
		smiles = append(smiles, check.Must(m.SmileFromStrikes(expiry, market.VolType{}, quotes)))
	}
	return smiles
}

var (
	yenSmiles = skewed(yen, 0.1, -0.06, 1, 3, 6, 10)
	yenLocal  = sync.OnceValue(func() *calibrate.LocalVolFit { return fitLocalVol(yen, yenSmiles) })
	yenHybrid = sync.OnceValue(func() models.Hybrid {
		o := calibrate.HybridOptions{Domestic: hybrid.Domestic, Foreign: hybrid.Foreign, Correlations: hybrid.Correlations}
		return check.Must(calibrate.Hybrid(context.Background(), simulator, yenLocal(), o)).Hybrid
	})
)

func densityVol(t *testing.T, m margin, k, expiry float64) float64 {
	t.Helper()
	option := call
	if math.Signbit(k) {
		option = put
	}
	vol, err := market.VolType{}.ImpliedVol(option, 1, math.Exp(k), expiry, m.outOfTheMoney(k))
	require.NoError(t, err)
	return vol
}

// The forward solver is a judge below, so it is first held to a closed form.
func TestDensityUnderAConstantVolIsLognormal(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	model := hybrid
	model.Leverage = tabulated(flat(hybrid.Vol))
	d, w := newDensity(model, 0.12), newWorst(t, "error in bp of vol")
	d.advance(10)
	m, want := d.margin(), lognormalForward(hybrid, 10, 10).Vol
	for k := -0.8; k < 0.9; k += 0.4 {
		assert.Less(t, w.see((densityVol(t, m, k, 10)-want)/basisPoint, "log moneyness %.1f", k), 0.1)
	}
}

// worstMisses evolves the density under a hybrid's local vol. It returns the worst misses, in bp of vol, of the market's
// quotes and of the general Dupire local vol that the density gives.
func worstMisses(t *testing.T, model models.Hybrid) (quoteMiss, localMiss float64) {
	t.Helper()
	d := newDensity(model, 0.13)
	curves := newWorst(t, "relative miss of a discount factor")
	quotes := newWorst(t, "miss of a quote in bp")
	locals := newWorst(t, "miss of the local vol in bp")
	last := 0.0
	for _, smile := range yenSmiles {
		expiry := smile.Expiry()
		for _, along := range []float64{0.5, 0.9} {
			// A slice is constant in time, and stands for its middle.
			slice, start := yenHybrid().Leverage.Until(last+along*(expiry-last)), 0.0
			for _, s := range yenHybrid().Leverage.Slices {
				if s.End < slice.End {
					start = s.End
				}
			}
			d.advance((start + slice.End) / 2)
			m := d.margin()
			for z := -1.5; z <= 1.5; z += 0.5 {
				k := z * smile.ATM().Vol * math.Sqrt(d.now)
				classic := yenLocal().Vol.Until(d.now).At(k)
				general := math.Sqrt(classic*classic + m.correction(k))
				locals.see((model.Leverage.Until(d.now).At(k)-general)/basisPoint, "%.2f years and %v deviations", d.now, z)
			}
		}
		d.advance(expiry)
		m := d.margin()
		domestic, foreign := m.curves()
		assert.Less(t, curves.see(domestic-1, "%v years, domestic", expiry), 2e-5)
		assert.Less(t, curves.see(foreign-1, "%v years, foreign", expiry), 2e-5)
		for _, q := range smile.Quotes() {
			quotes.see((densityVol(t, m, math.Log(q.Strike/smile.Forward()), expiry)-q.Vol)/basisPoint, "%v years and strike %.1f", expiry, q.Strike)
		}
		last = expiry
	}
	return quotes.size, locals.size
}

// The bounds allow for the noise of the default number of particles.
const quoteBound, localVolBound = 3, 15

func TestParticleFitAgreesWithTheForwardPDE(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	quoteMiss, localMiss := worstMisses(t, yenHybrid())
	assert.Less(t, quoteMiss, float64(quoteBound))
	assert.Less(t, localMiss, float64(localVolBound))
}

func TestUnadjustedLocalVolFailsTheForwardPDE(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	model := hybrid
	model.Leverage = yenLocal().Vol
	quoteMiss, localMiss := worstMisses(t, model)
	assert.Greater(t, quoteMiss, float64(20*quoteBound))
	assert.Greater(t, localMiss, float64(20*localVolBound))
}

func assertQuotes(t *testing.T, m market.Market, model models.Model, bound float64, smiles ...market.Smile) {
	t.Helper()
	w := newWorst(t, "miss of a quote in bp")
	for _, smile := range smiles {
		for _, q := range smile.Quotes() {
			option, expiry := call, smile.Expiry()
			if q.Strike < smile.Forward() {
				option = put
			}
			value := price(t, m, model, vanilla(option, q.Strike, expiry)) / m.Domestic.Discount(expiry)
			vol := check.Must(market.VolType{}.ImpliedVol(option, smile.Forward(), q.Strike, expiry, value))
			assert.Less(t, w.see((vol-q.Vol)/basisPoint, "%.3g years and strike %.4g", expiry, q.Strike), bound)
		}
	}
}

func TestLocalVolGivesEURUSDQuotesBack(t *testing.T) {
	m, smiles := check.EURUSD()
	assertQuotes(t, m, fitLocalVol(m, smiles).LocalVol, 1, smiles...)
}

func TestLocalVolGivesQuotesBackAcrossDividends(t *testing.T) {
	assertQuotes(t, share, shareLocal(), 1, shareSmiles...)
}

func TestBackwardAndForwardPDEsAgreeUnderTheFittedHybrid(t *testing.T) {
	check.Heavy(t)
	t.Parallel()
	const expiry, k = 6, -0.25
	d := newDensity(yenHybrid(), 0.13)
	d.advance(expiry)
	forward := d.margin().outOfTheMoney(k) * yen.Forward(expiry) * yen.Domestic.Discount(expiry)
	want := known{"put", vanilla(put, yen.Forward(expiry)*math.Exp(k), expiry), forward}
	assertKnown(t, newWorst(t, "relative gap"), yen, yenHybrid(), 2e-4, 1e-4, want)
}
