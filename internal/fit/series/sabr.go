package series

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Moneyness is log((strike + shift) / (forward + shift)), or for normal vols the strike less the forward.
func Moneyness(volType market.VolType, forward, strike float64) float64 {
	if volType.Normal {
		return strike - forward
	}
	return numeric.Log1p((strike - forward) / (forward + volType.Shift))
}

// Quotes returns those of a smile, by [Moneyness].
func Quotes(smile market.Smile) (quotes []Quote) {
	for _, q := range smile.Quotes() {
		quotes = append(quotes, Quote{Moneyness(smile.VolType(), smile.Forward(), q.Strike), smile.Expiry(), q.Vol})
	}
	return quotes
}

// backbone is SABR's local vol per unit of Alpha, in the quotes' kind of vol: level (1 + g1 x + g2 x² + g3 x³).
// Ryu has only the lognormal case, where it is level exp((Beta - 1) x).
type backbone struct {
	level, g1, g2, g3 float64
	lognormal         float64 // 1 or 0
}

func newBackbone(s models.SABR, volType market.VolType, forward float64) backbone {
	// The derivatives by x of the logarithm of (K + Shift)^Beta are Beta times these.
	var d1, d2, d3 float64
	b := backbone{level: 1}
	if s.Beta != 0 {
		b.level, d1 = kernels.Exp(s.Beta*kernels.Log(forward+s.Shift)), 1/(forward+s.Shift)
		d2, d3 = -d1*d1, 2*d1*d1*d1
	}
	if !volType.Normal {
		b.level, b.lognormal = b.level/(forward+volType.Shift), 1
		if s.Beta != 0 {
			d1 = (forward + volType.Shift) / (forward + s.Shift)
			d2, d3 = d1*(1-d1), d1*(1-d1)*Sum(1, -2*d1)
		}
	}
	b.g1 = Sum(s.Beta*d1, -b.lognormal)
	b.g2 = Sum(s.Beta*d2, b.g1*b.g1) / 2
	b.g3 = Sum(s.Beta*d3, 3*s.Beta*d2*b.g1, power(b.g1, 3)) / 6
	return b
}

// SABR returns the series to third order. It is Ryu's (2019, section 3.2) with the terms in the expiry added, and
// with its coefficients moved from the strike to the forward.
func SABR(s models.SABR, volType market.VolType, forward float64) Terms {
	b := newBackbone(s, volType, forward)
	vol, lean, nu2 := s.Alpha*b.level, s.Rho*s.Nu, float64(s.Nu*s.Nu)
	bend, bow := Sum(2*nu2, -3*lean*lean), Sum(4*b.g2, -b.g1*b.g1)
	return Terms{
		{
			vol,
			Sum(vol*b.g1, lean) / 2,
			Sum(vol*bow, bend/vol) / 12,
			Sum(6*vol*b.g3, -vol*b.g1*bow, -b.g1*bend/vol, lean*Sum(6*lean*lean, -5*nu2)/(vol*vol)) / 24,
		},
		{
			vol * Sum(vol*vol*bow, 6*lean*vol*(b.g1+b.lognormal), bend) / 24,
			Sum(
				power(vol, 3)*Sum(12*b.g3, b.g1*bow),
				vol*vol*lean*Sum(3*b.g1*b.g1, 10*b.g1*b.lognormal, 20*b.g2),
				vol*Sum(2*b.g1*nu2, 3*lean*lean*Sum(b.g1, 2*b.lognormal)),
				lean*Sum(3*lean*lean, -4*nu2),
			) / 48,
		},
	}
}

// EstimateSABR sets Alpha, Rho and Nu from the parabola that fits a smile, for the model's Beta and Shift.
// They may be out of range: Alpha is negative if the fitted vol is, and Nu is NaN if its square is negative.
func EstimateSABR(s models.SABR, smile market.Smile) (models.SABR, error) {
	m, err := Regress(Quotes(smile), 2)
	if err != nil {
		return models.SABR{}, err
	}
	b, vol := newBackbone(s, smile.VolType(), smile.Forward()), m[0][0]
	lean := Sum(2*m[0][1], -vol*b.g1)
	bend := vol * Sum(12*m[0][2], -4*vol*b.g2, vol*b.g1*b.g1)
	s.Alpha, s.Rho, s.Nu, s.Horizon = vol/b.level, 0, math.Sqrt(Sum(bend, 3*lean*lean)/2), smile.Expiry()
	if lean != 0 {
		s.Rho = lean / s.Nu
	}
	return s, nil
}
