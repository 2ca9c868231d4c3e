package reference

import (
	"math"
	"slices"
)

// Boundary is what a forward does at zero.
type Boundary int

// The boundaries. The last two need a Beta below 1/2.
const (
	Absorbing Boundary = iota
	Reflecting
	Free
)

// UncorrelatedSABR is the forward dF = a |F|^Beta dW, where da = Nu a dZ from a
// positive Alpha and Z is independent of W. With Nu = 0 it is CEV. Rates are zero.
// The forward is positive if absorbed, and not negative if reflected.
//
// Given the path of a it is CEV on another clock. A CEV price is an integral of
// Gaussians in a distance, round a circle and along a cut, so only the Gaussian
// needs averaging over the clock (Antonov, Konikov and Spector 2013 and 2015).
type UncorrelatedSABR struct {
	Forward, Alpha, Beta, Nu float64
	Boundary                 Boundary
}

// European prices a payoff at a positive expiry, and estimates the error of the
// price. The estimate is infinite for a digital struck on an absorbing boundary
// with Nu > 0 and Beta in [1/2, 1), for which there is no formula here.
func (m UncorrelatedSABR) European(p Payoff, expiry float64) (price, doubt float64) {
	if m.Forward < 0 {
		m.Forward, p.Sign, p.Strike = -m.Forward, -p.Sign, -p.Strike
	}
	// Prices are smooth enough in the forward, and vanillas in the strike, for this to stand in for zero.
	nearZero := 1e-30 * m.Forward
	if m.Boundary != Absorbing {
		nearZero = 1e-30 * max(m.Forward, math.Pow(m.Alpha*math.Sqrt(expiry), 1/(1-m.Beta)))
		m.Forward = max(m.Forward, nearZero)
	}
	if p.Digital && p.Strike == 0 {
		return m.digitalAtZero(p.Sign, expiry)
	}

	// The excess is what a call is worth above its payoff on today's forward.
	var excess float64
	c := m.contour(max(math.Abs(p.Strike), nearZero), expiry, p.Digital)
	switch {
	case m.Boundary == Free && p.Strike < 0:
		excess = (c.cut(-1) - c.cut(1)) / 2
		if p.Digital {
			excess = -excess
		}
	case m.Boundary == Free:
		excess = c.circle() + (c.cut(-1)+c.cut(1))/2
	case p.Strike > 0 && m.Boundary == Absorbing:
		excess = c.circle() + c.cut(1)
	case p.Strike > 0:
		excess = c.circle() + c.cut(-1)
	}

	inTheMoney := p.Sign * (m.Forward - p.Strike)
	switch {
	case p.Digital && inTheMoney == 0:
		return 0.5 + p.Sign*excess, c.doubt
	case p.Digital:
		return max(0, math.Copysign(1, inTheMoney)) + p.Sign*excess, c.doubt
	case m.Boundary == Reflecting && (p.Sign < 0) == (p.Strike > 0):
		// Reflection lifts the mean above the forward, which parity must allow for.
		lift := m.contour(nearZero, expiry, false)
		excess += p.Sign * (lift.cut(-1) - lift.cut(1))
		c.doubt += lift.doubt
	}
	return max(0, inTheMoney) + excess, c.doubt
}

func (m UncorrelatedSABR) digitalAtZero(sign, expiry float64) (price, doubt float64) {
	var reached float64
	if m.Boundary != Reflecting {
		reached, doubt = m.reachesZero(expiry)
	}
	switch {
	case m.Boundary == Free: // half of the paths that reach zero end on either side
		return (1 + sign*(1-reached)) / 2, doubt
	case sign < 0:
		return 0, 0
	}
	return 1 - reached, doubt
}

// reachesZero returns the chance that the forward has been at zero.
func (m UncorrelatedSABR) reachesZero(expiry float64) (chance, doubt float64) {
	switch {
	case m.Beta == 1:
		return 0, 0
	case m.Nu == 0:
		return CEV{Forward: m.Forward, Alpha: m.Alpha, Beta: m.Beta}.MassAtZero(expiry), 0
	case m.Beta >= 0.5:
		return 0, math.Inf(1)
	}
	// Below order 1 the incomplete gamma function is an integral of Gaussians too.
	c := m.contour(m.Forward, expiry, true)
	from, to := -40/(1-c.order), 2*math.Log(c.clock.reach(c.start)/c.start)
	var hints []float64
	for _, x := range spreading(1, max(-from, to)) {
		hints = append(hints, -x, x)
	}
	chance, doubt = integrateWithDoubt(func(x float64) float64 {
		return c.clock.gaussian(c.start*math.Sqrt(1+math.Exp(x))) * math.Exp((1-c.order)*x) / (1 + math.Exp(x))
	}, from, to, 1e-14/(1-c.order), hints...)
	scale := math.Sin(c.order*math.Pi) / math.Pi
	return scale * chance, scale * doubt
}

// contour is the integrals for one positive strike. Its distances are in the
// coordinate F^(1-Beta) / (1-Beta), where the noise is even, over Alpha sqrt(expiry).
type contour struct {
	clock      clock
	digital    bool
	order      float64 // of the Bessel function in the CEV density
	start, end float64 // of the forward and the strike from zero
	gap        float64 // end - start
	scale      float64
	doubt      float64 // of the integrals taken so far
}

func (m UncorrelatedSABR) contour(strike, expiry float64, digital bool) *contour {
	power := max(1-m.Beta, 1e-20) // Beta = 1 is the limit
	start, logRatio := math.Pow(m.Forward, power)/(power*m.Alpha*math.Sqrt(expiry)), power*math.Log(strike/m.Forward)
	c := &contour{
		clock: clock(m.Nu * m.Nu * expiry), digital: digital, order: 1 / (2 * power),
		start: start, end: start * math.Exp(logRatio), gap: start * math.Expm1(logRatio),
		scale: math.Sqrt(m.Forward) * math.Sqrt(strike) / math.Pi,
	}
	if digital {
		c.scale /= strike
	}
	return c
}

// At a high order the integrand round the circle is a fast wave of slowly changing
// height, which adds nothing after its first turns. A smooth fade ends it, and
// the cut with it, at a cost of exp(-fadeWidth²/4).
const (
	fadeWidth = 12
	fadeEnd   = 12 * fadeWidth
)

func (c *contour) fades() bool { return c.order*math.Pi > fadeEnd }

func (c *contour) circle() float64 {
	gap, radius := math.Abs(c.gap), math.Sqrt(c.start)*math.Sqrt(c.end)
	height := c.clock.gaussian(gap)
	if height == 0 {
		return 0
	}
	reach := c.clock.reach(gap)
	last := min(2*math.Asin(min(1, math.Sqrt((reach-gap)*(reach+gap))/(2*radius))), fadeEnd/c.order)
	// Near the money there is a peak at zero, as narrow as the gap.
	hints := spreading(min(gap, 1)/radius, last)
	size := height * min(1, c.order*last)
	if c.digital {
		size = height
	}
	return c.integral(1, func(angle float64) float64 {
		sin, cos := math.Sincos(angle / 2)
		chord := 2 * radius * sin
		squared := gap*gap + chord*chord
		weight := 2 * radius * chord * cos * math.Sin(c.order*angle)
		if c.digital {
			weight = c.end * (c.gap*math.Cos((c.order-1)*angle) - 2*c.end*sin*math.Sin((c.order-0.5)*angle))
		}
		if c.fades() {
			weight *= math.Erfc((c.order*angle-fadeEnd/2)/fadeWidth) / 2
		}
		return weight / squared * c.clock.gaussian(math.Sqrt(squared))
	}, last, size, slices.Concat(hints, spreading(1/radius, last)))
}

// cut runs outwards from the circle for an absorbing boundary, with side 1, and
// inwards for a reflecting one, with side -1.
func (c *contour) cut(side float64) float64 {
	nearest, product := c.start+c.end, c.start*c.end
	height := c.clock.gaussian(nearest)
	if height == 0 || c.fades() {
		return 0
	}
	reach := c.clock.reach(nearest)
	last := 2 * math.Asinh(math.Sqrt((reach-nearest)*(reach+nearest)/(4*product)))
	if side > 0 {
		last = min(last, 40/c.order)
	}
	integrand := func(x float64) float64 {
		sinh := math.Sinh(x / 2)
		squared := nearest*nearest + 4*product*sinh*sinh
		weight := 2 * product * math.Sinh(x) / squared
		if c.digital {
			weight = -side / (1 + c.start/c.end*math.Exp(-side*x))
		}
		return weight * math.Exp(-side*c.order*x) * c.clock.gaussian(math.Sqrt(squared))
	}
	var hints []float64
	size := math.Abs(integrand(min(1, last/8))) * min(1, last)
	for x := 4.0; x < last; x += 4 {
		hints, size = append(hints, x), max(size, math.Abs(integrand(x)))
	}
	return c.integral(math.Sin(c.order*math.Pi), integrand, last, size, hints)
}

// integral runs from zero, over a function whose absolute value has an integral of about size.
func (c *contour) integral(factor float64, f func(float64) float64, to, size float64, hints []float64) float64 {
	value, doubt := integrateWithDoubt(f, 0, to, 1e-13*size, hints...)
	c.doubt += math.Abs(factor) * c.scale * (doubt + 1e-15*size)
	return factor * c.scale * value
}

// clock is the variance Nu² T of the log volatility at expiry.
type clock float64

// gaussian returns the mean of exp(-distance² / 2V), where V is the path's mean
// variance over Alpha². It is G(t, s) / cosh s in Antonov, Konikov and Spector.
func (c clock) gaussian(distance float64) float64 {
	t := float64(c)
	if t < 1e-30 {
		return math.Exp(-distance * distance / 2)
	}
	root := math.Sqrt(t)
	s := math.Asinh(root * distance)
	// With u² = s² + t x² their integral over u has a smooth, even integrand, for
	// which the trapezoidal rule converges exponentially.
	step, sum := min(0.6, 0.8/root), 0.0
	for x := step; x < 9+root/2; x += step {
		u := math.Sqrt(s*s + t*x*x)
		sum += x * x * math.Exp((u-x*x)/2-s-t/8-s*s/(2*t)) * math.Sqrt(meanDecay(u+s)*meanDecay(t*x*x/(u+s)))
	}
	return 4 * step * sum / (math.Sqrt2 * math.SqrtPi * (1 + math.Exp(-2*s)))
}

// reach returns the distance at which gaussian has become negligible beside its
// value at a nearer one, even when it is weighted by the distance squared.
func (c clock) reach(nearer float64) float64 {
	t := max(float64(c), 1e-30)
	root, peak := math.Sqrt(t), 1.5*t
	return math.Sinh(peak+math.Hypot(max(math.Asinh(root*nearer)-peak, 0), 9*root)) / root
}
