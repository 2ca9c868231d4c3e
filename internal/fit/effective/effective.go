// Package effective maps the pieces of time-dependent SABR to the constant parameters that give about the same smile at
// the end of the last piece (Frankena 2016, sections 4.3 and 4.6).
package effective

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/models"
)

// Pieces is time-dependent SABR up to an expiry.
type Pieces []models.SABRPiece

func (p Pieces) expiry() float64 { return p[len(p)-1].End }

func (p Pieces) length(i int) float64 {
	if i == 0 {
		return p[0].End
	}
	return p[i].End - p[i-1].End
}

// moments returns the mean of the integrated variance, which is the integral of alpha(t)² e^G(t) with G the integral
// of nu²; and the integral over s < t of inner(s) e^((power - 1) G(s)) alpha(t)² e^G(t).
func (p Pieces) moments(power float64, inner func(models.SABRPiece) float64) (variance, nested float64) {
	var g, soFar float64
	for i, piece := range p {
		h := p.length(i)
		rise := float64(piece.Nu * piece.Nu * h)
		outer, own := piece.Alpha*piece.Alpha*h*kernels.Exp(g), inner(piece)*h*kernels.Exp((power-1)*g)
		triangle := 0.5 + rise*(power+1)/6 + rise*rise*(float64(power*power)+power+1)/24
		if rise > 1e-4 {
			triangle = (numeric.Growth(power*rise) - numeric.Growth(rise)) / ((power - 1) * rise)
		}
		variance += float64(outer * numeric.Growth(rise))
		nested += float64(outer * (float64(soFar*numeric.Growth(rise)) + float64(own*triangle)))
		g, soFar = g+rise, soFar+float64(own*numeric.Growth((power-1)*rise))
	}
	return variance, nested
}

// dispersion is half the second moment of the integrated variance, over its squared mean.
func (p Pieces) dispersion() float64 {
	variance, nested := p.moments(6, func(piece models.SABRPiece) float64 { return piece.Alpha * piece.Alpha })
	return nested / (variance * variance)
}

// Nu is the vol-of-vol mapping, equation 105, which matches two moments of the integrated variance.
// It is NaN if nu² T would be above 100.
func (p Pieces) Nu() float64 {
	wanted := kernels.Log(p.dispersion())
	if wanted <= kernels.Log(0.5) {
		return 0
	}
	// The logarithm grows by between 4/3 and 4 times nu² T.
	excess := wanted - kernels.Log(0.5)
	total, found := numeric.Root(func(total float64) float64 {
		return kernels.Log(Pieces{{End: 1, Alpha: 1, Nu: math.Sqrt(total)}}.dispersion()) - wanted
	}, 0, min(excess+1e-12, 100))
	if !found {
		return math.NaN()
	}
	return math.Sqrt(total / p.expiry())
}

// AverageRho is the correlation mapping, equation 108c, which averages the vanna skew evenly over time.
func (p Pieces) AverageRho(alpha, nu float64) float64 {
	total := 0.0
	for i, piece := range p {
		total += float64(piece.Rho * piece.Nu / piece.Alpha * p.length(i))
	}
	return alpha * total / (max(nu, 1e-100) * p.expiry())
}

// MomentRho is the correlation that matches the skewness of the integral of the volatility against the spot's noise.
// It weighs each time by the variance still to come, which is all that a move of the volatility then can affect.
func (p Pieces) MomentRho(nu float64) float64 {
	skewness := func(p Pieces) float64 {
		variance, nested := p.moments(3, func(piece models.SABRPiece) float64 { return piece.Rho * piece.Nu * piece.Alpha })
		return nested / (variance * math.Sqrt(variance))
	}
	return skewness(p) / skewness(Pieces{{End: p.expiry(), Alpha: 1, Rho: 1, Nu: max(nu, 1e-100)}})
}

// Roughly returns the effective parameters at any expiry, with the root mean square of the alphas for alpha.
func Roughly(model *models.TimeDependentSABR, expiry float64) models.SABR {
	var p Pieces
	for i, piece := range model.Pieces {
		if piece.End >= expiry || i == len(model.Pieces)-1 {
			piece.End = expiry
			p = append(p, piece)
			break
		}
		p = append(p, piece)
	}
	total, nu := 0.0, p.Nu()
	for i, piece := range p {
		total += float64(piece.Alpha * piece.Alpha * p.length(i))
	}
	return models.SABR{Alpha: math.Sqrt(total / expiry), Beta: model.Beta, Rho: p.MomentRho(nu), Nu: nu, Shift: model.Shift}
}
