package formula_test

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func flat(vol float64) func(float64) (float64, error) {
	return func(float64) (float64, error) { return vol, nil }
}

func span(count int, from, to float64) []float64 {
	return floats.Span(make([]float64, count), from, to)
}

func TestFlatSmileHasItsOwnDensityAndNoWarning(t *testing.T) {
	errs := worst.Of(t, "error over the peak", 1e-5)
	check.Property(t, func(t *rapid.T) {
		volType := rapid.SampledFrom([]market.VolType{lognormal, {Shift: 0.5}, normal}).Draw(t, "type")
		vol, expiry := between(t, "vol", 0.05, 0.3), oneOf(t, "expiry", 1, 1e-4, 0.02, 2)
		deviation, zs := vol*math.Sqrt(expiry), span(91, -40, 50)
		if volType.Shift != 0 && deviation > 0.1 {
			zs = span(91, -15, 50) // further down, the shift swallows the strike
		}
		strikes, slopes := make([]float64, len(zs)), make([]float64, len(zs))
		for i, z := range zs {
			if strikes[i], slopes[i] = 1+z*deviation, 1; !volType.Normal {
				slopes[i] = (1 + volType.Shift) * math.Exp(deviation*(z-deviation/2))
				strikes[i] = slopes[i] - volType.Shift
			}
		}
		d := check.Must(formula.ImpliedDensity(flat(vol), volType, 1, expiry, strikes))
		assert.Empty(t, d.Warning())
		for i, z := range zs {
			errs.Add(t, (d.Values[i]*slopes[i]*deviation-normalPDF(z))/normalPDF(0), volType, deviation, z)
		}
	})
}

func TestImpliedDensityGivesBackCEV(t *testing.T) {
	errs := worst.Of(t, "relative error", 1e-6)
	c, strikes := cev(1, 0.6, 0.25, free), span(12, -2.1, 4)
	d := check.Must(formula.ImpliedDensity(func(strike float64) (float64, error) {
		e := outOfTheMoney(1, strike, 3)
		return normal.ImpliedVol(e.Option, 1, strike, 3, check.Must(c.Price(e)))
	}, normal, 1, 3, strikes))
	assert.Empty(t, d.Negative)
	for i, strike := range strikes {
		if math.Abs(strike) > 0.7 { // the step is too long for the spike at zero
			errs.Add(t, d.Values[i]/check.Must(c.Density(strike, 3))-1, strike)
		}
	}
}

func TestImpliedDensityNamesWhereItIsNegative(t *testing.T) {
	s := models.SABR{Alpha: 0.05, Beta: 0.5, Rho: -0.3, Nu: 0.4}
	smile := func(strike float64) (float64, error) { return s.ImpliedVol(lognormal, 0.03, strike, 20) }
	d := check.Must(formula.ImpliedDensity(smile, lognormal, 0.03, 20, span(50, 0.001, 0.1)))
	require.Len(t, d.Negative, 1)
	assert.InDelta(t, 0.001, d.Negative[0].From, 0)
	// The put's slope is least where the density changes sign.
	slope := func(strike float64) float64 {
		return derivative(func(k float64) float64 { return check.Must(lognormal.Price(put, 0.03, k, 20, check.Must(smile(k)))) }, strike, 1e-5)
	}
	edge := d.Negative[0].To
	assert.Less(t, slope(edge), min(slope(edge*0.999), slope(edge*1.001)))

	bumps := func(k float64) (float64, error) {
		return 0.2 + 0.05*(normalPDF((k-0.8)/0.02)+normalPDF((k-1.3)/0.02)), nil
	}
	d = check.Must(formula.ImpliedDensity(bumps, lognormal, 1, 1, span(101, 0.5, 1.5)))
	assert.Regexp(t, `negative for strikes from 0\.78\d* to 0\.81\d* and from 1\.28\d* to 1\.31\d*$`, d.Warning())
}

func TestImpliedDensityRefusesBadInput(t *testing.T) {
	one := []float64{1}
	assertField(t, "smile", errorOf(formula.ImpliedDensity(nil, lognormal, 1, 1, one)))
	assertField(t, "strikes", errorOf(formula.ImpliedDensity(flat(0.2), lognormal, 1, 1, []float64{2, 1})))
	assertField(t, "strike", errorOf(formula.ImpliedDensity(flat(0.2), lognormal, 1, 1, []float64{-1})))
	assertField(t, "vol", errorOf(formula.ImpliedDensity(flat(math.NaN()), lognormal, 1, 1, one)))
	assertField(t, "vol", errorOf(formula.ImpliedDensity(flat(1e-12), lognormal, 1, 1, one)))
	assertField(t, "expiry", errorOf(formula.ImpliedDensity(flat(0.2), lognormal, 1, 0, one)))
	assertField(t, "strike", errorOf(formula.ImpliedDensity(flat(0.2), lognormal, 1, 1, []float64{1e-300})))
	broken := errors.New("no quote")
	require.ErrorIs(t, errorOf(formula.ImpliedDensity(func(float64) (float64, error) { return 0, broken }, lognormal, 1, 1, one)), broken)
}
