package models

import (
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/kernels"
)

// freeBoundaryTable returns the corrections that the sabrFree kernel adds to log |F|^beta.
//
// With p = 2 - 2 beta, Ito's formula gives |F|^p the drift p (p-1) / 2 per unit of variance, wherever F is.
// Each entry makes a normal step from |F| = x, of unit variance before the backbone, have that drift too.
func freeBoundaryTable(beta float64) []float64 {
	p := 2 * (1 - beta)
	moment := newAbsoluteMoment(p)
	table := make([]float64, param.FreeEntries)
	for i := range len(table) - 2 { // the last two stay zero, as the correction is beyond the table
		logX := (float64(float64(i)/param.FreeCellsPerUnit) - param.FreeReach) / p
		table[i], _ = numeric.Root(func(correction float64) float64 {
			logWidth := float64(beta*logX) + correction
			return kernels.Log(2*moment.excess(kernels.Exp(logX-logWidth))/(p*(p-1))) + float64(p*logWidth)
		}, -60, 20)
	}
	return table
}

// absoluteMoment is E|a + Z|^p for a standard normal Z.
type absoluteMoment struct{ p, atZero float64 }

// From here on the expansion for large a is good to about 1e-14.
const farFromZero = 8.0

// newAbsoluteMoment matches the two series, which spares a gamma function.
func newAbsoluteMoment(p float64) absoluteMoment {
	m := absoluteMoment{p: p}
	m.atZero = (numeric.Pow(farFromZero, p) + m.excess(farFromZero)) / m.kummer(farFromZero)
	return m
}

// excess returns the moment less a^p.
func (m absoluteMoment) excess(a float64) float64 {
	if a < farFromZero {
		return max(1e-300, float64(m.atZero*m.kummer(a))-numeric.Pow(a, m.p))
	}
	sum, term := 0.0, numeric.Pow(a, m.p)
	for k := 0.0; k < 40; k += 2 {
		term = term * (m.p - k) * (m.p - k - 1) / ((k + 2) * a * a)
		sum += term
	}
	return sum
}

// kummer is 1F1(-p/2; 1/2; -a²/2), by Kummer's transformation, whose terms are all positive.
func (m absoluteMoment) kummer(a float64) float64 {
	sum, term := 1.0, 1.0
	for k := 0.0; term > 1e-17*sum; k += 2 {
		term = term * (1 + m.p + k) * a * a / ((1 + k) * (k + 2))
		sum += term
	}
	return kernels.Exp(-a*a/2) * sum
}
