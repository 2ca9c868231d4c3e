package expansion_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/expansion"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
)

// Raad's experiment (3.e) is Bachelier's model with a normal vol of 15, from 100.
func bachelierLocalVol(level float64) float64 { return 15 / level }

func bachelierImpliedVol(strike, expiry float64) float64 {
	option := market.Call
	if strike < 100 {
		option = market.Put
	}
	price := check.Must(market.VolType{Normal: true}.Price(option, 100, strike, expiry, 15))
	return check.Must(market.VolType{}.ImpliedVol(option, 100, strike, expiry, price))
}

func TestLinksRankAsInRaadsExperiment(t *testing.T) {
	var lamperti, zeroSigma, naive float64
	for strike := 50.0; strike <= 150; strike++ {
		exact := bachelierImpliedVol(strike, 1)
		lamperti = max(lamperti, math.Abs(check.Must(expansion.LampertiVol(bachelierLocalVol, 100, strike))-exact))
		zeroSigma = max(zeroSigma, math.Abs(check.Must(expansion.ZeroSigmaVol(bachelierLocalVol, 100, strike))-exact))
		naive = max(naive, math.Abs(bachelierLocalVol(strike)-exact))
	}
	t.Logf("worst errors in bp: Lamperti %.1f, zero-sigma %.0f, local vol at the strike %.0f", 1e4*lamperti, 1e4*zeroSigma, 1e4*naive)
	const highest = 0.3 * math.Ln2
	assert.InEpsilon(t, highest*highest*highest/24, lamperti, 0.05, "the next term is vol³ T / 24, at the lowest strike")
	assert.Less(t, 10*lamperti, zeroSigma)
	assert.Less(t, zeroSigma, naive)
}

func TestLampertiConvergesInTheExpiry(t *testing.T) {
	assertOrder(t, "in T", 1, 1, func(expiry float64) (worst float64) {
		for _, strike := range []float64{80, 100, 120} {
			worst = max(worst, math.Abs(check.Must(expansion.LampertiVol(bachelierLocalVol, 100, strike))-bachelierImpliedVol(strike, expiry)))
		}
		return worst
	})
}

func TestZeroSigmaConvergesInMoneynessAndExpiry(t *testing.T) {
	assertOrder(t, "in the root of T", 2, 0.2, func(root float64) float64 {
		strike := 100 + 15*root
		return math.Abs(check.Must(expansion.ZeroSigmaVol(bachelierLocalVol, 100, strike)) - bachelierImpliedVol(strike, root*root))
	})
}

func TestLinksAreSmoothThroughTheMoney(t *testing.T) {
	for _, x := range []float64{0, 1e-15, -1e-12, 1e-9, -1e-7} {
		want := 0.15 * (1 - x/2) // half the local vol's slope
		assert.InDelta(t, want, check.Must(expansion.LampertiVol(bachelierLocalVol, 100, 100*math.Exp(x))), 2e-15)
		assert.InDelta(t, want, check.Must(expansion.ZeroSigmaVol(bachelierLocalVol, 100, 100*math.Exp(x))), 2e-15)
	}
}

func TestLampertiIntegratesAnyLocalVol(t *testing.T) {
	jump := func(level float64) float64 {
		if level < 87 {
			return 0.4
		}
		return 0.2
	}
	kink := func(level float64) float64 { return 0.2 + max(math.Log(87/level), 0) }
	above, below := math.Log(100.0/87), math.Log(87.0/60)
	assert.InEpsilon(t, (above+below)/(above/0.2+below/0.4), check.Must(expansion.LampertiVol(jump, 100, 60)), 1e-12)
	assert.InEpsilon(t, (above+below)/(above/0.2+math.Log1p(below/0.2)), check.Must(expansion.LampertiVol(kink, 100, 60)), 1e-12)
	assert.InEpsilon(t, 15*math.Log(1e4)/(1e6-100), check.Must(expansion.LampertiVol(bachelierLocalVol, 100, 1e6)), 1e-12)
}
