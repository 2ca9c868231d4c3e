package reference

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// CEV is the forward dF = Alpha |F|^Beta dW under zero rates. It is absorbed at
// zero, with Beta in [0, 1), unless Free. A free forward crosses zero and may
// start anywhere, with Beta in [0, 0.5).
type CEV struct {
	Forward, Alpha, Beta float64
	Free                 bool
}

// Call prices a European call with a strike of any sign.
func (m CEV) Call(strike, expiry float64) float64 {
	switch {
	case expiry == 0 || !m.Free && strike <= 0:
		return max(m.Forward-strike, 0)
	case !m.Free:
		return m.halfLineCall(strike, expiry, false)
	case m.Forward < 0:
		mirrored := CEV{-m.Forward, m.Alpha, m.Beta, true}
		return m.Forward - strike + mirrored.Call(-strike, expiry)
	}
	// The free density is half the reflecting density plus, on the forward's side
	// of zero, or minus, on the other, half the absorbing one (Antonov, Konikov
	// and Spector 2015).
	reflecting := m.halfLineCall(math.Abs(strike), expiry, true)
	absorbing := m.halfLineCall(math.Abs(strike), expiry, false)
	if strike >= 0 {
		return (reflecting + absorbing) / 2
	}
	return m.Forward - strike + (reflecting-absorbing)/2
}

// halfLineCall prices a call on a forward that is reflected or absorbed at zero.
// F^(1/nu) is a scaled squared Bessel process, whose law is a Poisson-like
// mixture of gamma laws; compare Schroder (1989).
func (m CEV) halfLineCall(strike, expiry float64, reflecting bool) float64 {
	nu := 1 / (2 * (1 - m.Beta))
	besselScale := 2 * expiry * m.Alpha * m.Alpha * (1 - m.Beta) * (1 - m.Beta)
	start, threshold := math.Pow(m.Forward, 1/nu)/besselScale, math.Pow(strike, 1/nu)/besselScale
	countShift, shapeShift := nu, 1.0
	if reflecting {
		countShift, shapeShift = 0, 1-nu
	}
	reach := 10*math.Sqrt(start) + 30
	var price float64
	for n := max(math.Floor(start-reach-nu), 0); n < start+reach; n++ {
		count, shape := n+countShift, n+shapeShift
		logWeight := -start - logGamma(count+1)
		if count > 0 {
			logWeight += count * math.Log(start)
		}
		logMean := nu*math.Log(besselScale) + logGamma(shape+nu) - logGamma(shape)
		price += math.Exp(logWeight+logMean)*mathext.GammaIncRegComp(shape+nu, threshold) -
			math.Exp(logWeight)*strike*mathext.GammaIncRegComp(shape, threshold)
	}
	return price
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}
