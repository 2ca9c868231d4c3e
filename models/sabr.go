package models

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// Boundary is what a SABR forward does at -Shift.
type Boundary int

// The boundaries.
const (
	// DefaultBoundary is Free for Beta = 0, which is normal SABR, and Absorbing otherwise.
	DefaultBoundary Boundary = iota
	Absorbing
	// Free lets the forward cross. From Beta = 1/2 it cannot, and Free is the same as Absorbing.
	Free
)

// SABR is a forward with dF = a |F + Shift|^Beta dW and da = Nu a dZ from Alpha, with correlation Rho.
// Nu = 0 is CEV, and Beta = 0 as well is Bachelier's model.
type SABR struct {
	Alpha, Beta, Rho, Nu float64
	Shift                float64
	Boundary             Boundary
	// Horizon is the delivery time of F. The parameters of a smile refer to the forward to its expiry.
	// At zero, F is the spot with its carry taken out. It leaves out the value of any cash dividends to come.
	Horizon float64
}

func (s SABR) crossesZero() bool {
	return s.Boundary == Free && s.Beta < 0.5 || s.Boundary == DefaultBoundary && s.Beta == 0
}

func (s SABR) checkParameters() error {
	return fault.Join(
		fault.Within("alpha", s.Alpha, 0, math.MaxFloat32), fault.Within("beta", s.Beta, 0, 1), fault.Within("rho", s.Rho, -1, 1),
		fault.Within("nu", s.Nu, 0, highestVol), fault.Finite("shift", s.Shift),
		fault.Within("boundary", float64(s.Boundary), 0, float64(Free)), fault.Time("horizon", s.Horizon))
}

// Check implements [Model].
func (s SABR) Check(m market.Market) error {
	if err := cmp.Or(s.checkParameters(), m.Check()); err != nil {
		return err
	}
	if forward := m.Forward(s.Horizon) - m.Floor(s.Horizon); forward+s.Shift <= 0 && !s.crossesZero() {
		return fault.In("shift", "the forward %.6g plus the shift %v must be above 0; "+
			"use a larger shift, beta 0, or a free boundary with beta below 0.5", forward, s.Shift)
	}
	return nil
}

// Process implements [Model].
func (s SABR) Process(m market.Market, _ float64) (program.Process, error) {
	return sabrProcess{m, s}, s.Check(m)
}

type sabrProcess struct {
	market market.Market
	SABR
}

func (p sabrProcess) shiftedForward() float64 {
	return p.market.Forward(p.Horizon) - p.market.Floor(p.Horizon) + p.Shift
}

// scale is the spot at t, less its floor, over the forward.
func (p sabrProcess) scale(t float64) float64 {
	return dividend.Carry(p.market, t) / dividend.Carry(p.market, p.Horizon)
}

func (p sabrProcess) Dynamics() program.Dynamics {
	start := []float64{p.market.Spot, p.shiftedForward(), p.Alpha}
	d := program.Dynamics{Kernel: "sabrAbsorbing", Start: start, Dates: withExDates(nil, p.market)}
	switch {
	case p.crossesZero() && p.Beta == 0:
		d.Kernel = "sabrNormal"
	case p.crossesZero():
		d.Kernel, d.Table = "sabrFree", freeBoundaryTable(p.Beta)
	case p.Beta == 0.5:
		d.Kernel = "sabrRoot"
	case p.Beta == 1:
		d.Kernel = "sabrLognormal"
	}
	return d
}

// LongestStep keeps small the variance over a step of the log volatility, and of the forward relative to its
// distance from zero.
func (p sabrProcess) LongestStep() float64 {
	step := min(longestDefaultStep, 0.01/(p.Nu*p.Nu))
	if p.crossesZero() && p.Beta == 0 {
		return step
	}
	relativeVol := p.Alpha * numeric.Pow(max(math.Abs(p.shiftedForward()), 1e-100), p.Beta-1)
	// A forward that starts at zero has left it by the time that steps may grow, so one day is short enough.
	return min(step, max(0.003, 0.005/(relativeVol*relativeVol)))
}

func (p sabrProcess) Gauge() program.Gauge { return p.gauge(evenClock(p.Alpha)) }

// gauge places a level at the integral of dF / |F|^Beta.
func (p sabrProcess) gauge(clock timegrid.Clock) program.Gauge {
	scale := p.scale(0)
	return program.Gauge{Clock: clock, Place: func(level float64) float64 {
		forward := level/scale + p.Shift
		if p.Beta == 1 {
			return kernels.Log(forward)
		}
		return math.Copysign(numeric.Pow(max(math.Abs(forward), 1e-300), 1-p.Beta), forward) / (1 - p.Beta)
	}}
}

func (p sabrProcess) Move(from, to float64) (program.Move, error) { return p.scaledMove(from, to, 1) }

// scaledMove is a step in which the volatility is a multiple of the state's.
func (p sabrProcess) scaledMove(from, to, multiple float64) (program.Move, error) {
	dt := to - from
	nu := max(p.Nu, 1e-14) // the kernel divides a change in volatility by it, in single precision too
	logVariance := nu * nu * dt
	if logVariance > 100 {
		return program.Move{}, fault.In("steps_per_year", "a step of %.3g years is too long for SABR with this nu", dt)
	}
	meanStep := dt * numeric.Growth(logVariance)
	scale := p.scale(to)
	step := &param.SABR{
		VolDeviation: math.Sqrt(logVariance), VolDrift: -logVariance / 2,
		RhoOverNu: multiple * p.Rho / nu, RhoBar: math.Sqrt((1 - p.Rho) * (1 + p.Rho)),
		Trapezoid: multiple * multiple * meanStep / (2 + float64(meanStep*nu*nu)), MeanStep: multiple * multiple * meanStep,
		Beta: p.Beta, VolLean: multiple * p.Rho * nu * dt / 4,
		Scale: scale, Offset: float64(scale*p.Shift) - p.market.Floor(to), VarianceScale: scale * p.scale(from),
	}
	move := program.Move{Params: param.Words(step), Floor: -step.Offset}
	if p.market.Dividends != nil {
		move.Floor = min(move.Floor, p.market.Floor(from)-float64(scale*p.Shift))
	}
	if p.crossesZero() {
		move.Floor = math.Inf(-1)
	}
	return move, nil
}

func (p sabrProcess) Pace() (reversion, volOfVol float64) { return 0, p.Nu }

// IsRough measures the way to zero by x(z) of Hagan et al. (2002), equation 2.17c.
func (p sabrProcess) IsRough(t float64) bool {
	if p.Beta == 1 || p.Beta == 0 && p.crossesZero() {
		return false
	}
	nu, rho := max(p.Nu, 1e-4), min(p.Rho, 0.999)
	z := nu * numeric.Pow(max(math.Abs(p.shiftedForward()), 1e-300), 1-p.Beta) / ((1 - p.Beta) * p.Alpha)
	distance := kernels.Log((math.Sqrt(1-float64(2*rho*z)+float64(z*z))+z-rho)/(1-rho)) / nu
	return distance < 3*math.Sqrt(t)
}

func (p sabrProcess) IsProportional() bool {
	return p.Beta == 1 && p.Shift == 0 && p.market.Floor(0) == 0
}

func (p sabrProcess) Admits(field string, level, expiry float64) error {
	if p.crossesZero() {
		return nil
	}
	return admitsAboveFloor(p.market, max(p.Shift*p.scale(0), p.Shift*p.scale(expiry)), field, level, expiry)
}
