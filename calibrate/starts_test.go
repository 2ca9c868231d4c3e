package calibrate

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

var moreMarkets = flag.Int("more", 1, "multiplies the number of random markets on which starts are compared")

type searcher interface {
	misses(x []float64) []float64
	search(misses numeric.Residuals) []float64
	searchFixed(misses numeric.Residuals) ([]float64, float64)
}

// comparison tallies fits, and their evaluations of the misses, from the fixed starts alone and with the estimate.
type comparison struct{ Fits, Better, Before, After int }

func (c *comparison) add(t *testing.T, s searcher) {
	t.Helper()
	counted := func(count *int) numeric.Residuals {
		return func(x []float64) []float64 { *count++; return s.misses(x) }
	}
	_, before := s.searchFixed(counted(&c.Before))
	misses, after := s.misses(s.search(counted(&c.After))), 0.0
	if misses == nil {
		after = math.Inf(1)
	}
	for _, miss := range misses {
		after += miss * miss
	}
	const exact = 1e-20
	assert.LessOrEqual(t, after, before*(1+1e-6)+exact, "fit %d", c.Fits)
	if c.Fits++; before > after*1.001+exact {
		c.Better++
	}
}

// generator draws random fitting problems.
type generator struct{ *rand.Rand }

func (g generator) between(low, high float64) float64 { return numeric.Lerp(low, high, g.Float64()) }

func oneOf[T any](g generator, values ...T) T { return values[g.IntN(len(values))] }

// smileFit draws noisy quotes of any kind, sometimes all on one side, to be fitted with options that may not suit them.
func (g generator) smileFit() (*smileFit, error) {
	const forward = 0.03
	root := math.Exp(g.between(-2, 1.5))
	vol := min(g.between(0.05, 0.6), 0.8/root)
	s := models.SABR{Beta: oneOf(g, 0, 0.3, 0.5, 1), Shift: oneOf(g, 0, 0.02), Rho: g.between(-0.95, 0.95), Nu: g.between(0.02, 1.5) / root}
	s.Alpha = vol * math.Pow(forward+s.Shift, 1-s.Beta)
	volType := oneOf(g, market.VolType{Shift: s.Shift}, market.VolType{Normal: true}, market.VolType{Shift: 0.03})
	noise := oneOf(g, 0, 0.002, 0.01, 0.05)
	low, high, quotes := g.between(-3, 0.1), g.between(0.3, 3), make([]market.Quote, 3+g.IntN(7))
	for i := range quotes {
		strike := (forward+s.Shift)*math.Exp(vol*root*numeric.Lerp(low, high, float64(i)/float64(len(quotes)-1))) - s.Shift
		quoted, err := s.ImpliedVol(volType, forward, strike, root*root)
		if err != nil {
			return nil, err
		}
		quotes[i] = market.Quote{Strike: strike, Vol: quoted * (1 + noise*g.NormFloat64())}
	}
	smile, err := market.Market{Spot: forward}.SmileFromStrikes(root*root, volType, quotes)
	if err != nil {
		return nil, err
	}
	o := SABROptions{Beta: oneOf(g, s.Beta, s.Beta, 0.5), Shift: s.Shift}
	switch g.IntN(12) {
	case 0:
		o.Rho = new(oneOf(g, s.Rho, -s.Rho))
	case 1:
		o.Nu = new(oneOf(g, s.Nu, 0))
	case 2:
		o.Alpha, o.Beta = &s.Alpha, s.Beta
	case 3:
		o.AlphaFromATM = volType.Normal // with a converted vol, its root search makes a poor fit slow
	}
	f := &smileFit{SABROptions: o, smile: smile, quotes: smile.Quotes()}
	return f, f.prepare()
}

func TestTheEstimateSavesSABRWorkAndLosesNothing(t *testing.T) {
	check.Heavy(t)
	var eurusd, random comparison
	_, smiles := check.EURUSD()
	for _, smile := range smiles {
		f := &smileFit{SABROptions: SABROptions{Beta: 0.5}, smile: smile, quotes: smile.Quotes()}
		require.NoError(t, f.prepare())
		eurusd.add(t, f)
	}
	for g := (generator{rand.New(rand.NewPCG(7, 7))}); random.Fits < *moreMarkets*30; {
		if f, err := g.smileFit(); err == nil {
			random.add(t, f)
		}
	}
	t.Logf("EURUSD %+v, random %+v", eurusd, random)
	assert.Less(t, 2*eurusd.After, eurusd.Before)
	assert.Less(t, random.After, random.Before)
}

func (g generator) hestonProblem() (*hestonProblem, error) {
	vol := g.between(0.08, 0.4)
	h := reference.Heston{
		Spot: 1, V0: vol * vol, Kappa: math.Exp(g.between(-1.2, 1.8)), Theta: vol * vol * math.Exp(g.between(-0.7, 1)),
		Xi: vol * g.between(0.5, 4), Rho: g.between(-0.9, 0.5),
	}
	m, expiry, noise := market.Market{Spot: 1}, math.Exp(g.between(-4, -1.4)), oneOf(g, 0, 0.002, 0.01)
	var smiles []market.Smile
	for range 1 + g.IntN(4) {
		var quotes []market.Quote
		for _, z := range standardMoneyness {
			strike := math.Exp(z * vol * math.Sqrt(expiry))
			quoted := check.Must(market.VolType{}.ImpliedVol(market.Call, 1, strike, expiry, h.Vanilla(1, strike, expiry)))
			quotes = append(quotes, market.Quote{Strike: strike, Vol: quoted * (1 + noise*g.NormFloat64())})
		}
		smiles = append(smiles, check.Must(m.SmileFromStrikes(expiry, market.VolType{}, quotes)))
		expiry *= g.between(1.5, 3)
	}
	s, err := Surface(m, smiles, SplineSmile)
	if err != nil {
		return nil, err
	}
	options := oneOf(g, HestonOptions{}, HestonOptions{}, HestonOptions{Kappa: new(1.0)}, HestonOptions{Rho: &h.Rho})
	return newHestonProblem(s.surface.Smiles, options), nil
}

func TestTheEstimateRescuesSomeHestonFitsAndLosesNothing(t *testing.T) {
	check.Heavy(t)
	var random comparison
	for g := (generator{rand.New(rand.NewPCG(7, 7))}); random.Fits < *moreMarkets*100; {
		if p, err := g.hestonProblem(); err == nil {
			random.add(t, p)
		}
	}
	t.Logf("random %+v", random)
	assert.Positive(t, random.Better)
}

func (p *hestonProblem) searchFixed(misses numeric.Residuals) ([]float64, float64) {
	return numeric.RoughLeastSquares(misses, fixedHestonStart)
}
