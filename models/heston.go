package models

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// Heston is a spot whose variance follows dv = Kappa (Theta - v) dt + Xi sqrt(v) dZ from V0, with correlation Rho
// between Z and the spot's noise. Feller's condition need not hold.
type Heston struct {
	V0, Kappa, Theta, Xi, Rho float64
}

func (h Heston) checkParameters() error {
	return fault.Join(
		fault.Within("v0", h.V0, 0, highestVol), fault.Within("kappa", h.Kappa, 0, 1000), fault.Within("theta", h.Theta, 0, highestVol),
		fault.Within("xi", h.Xi, 0, highestVol), fault.Within("rho", h.Rho, -1, 1))
}

// Check implements [Model].
func (h Heston) Check(m market.Market) error { return cmp.Or(h.checkParameters(), checkPositive(m)) }

// Process implements [Model].
func (h Heston) Process(m market.Market, _ float64) (program.Process, error) {
	if m.Floor(0) > 0 { // the kernel of SLV has a floor, and is Heston's under a leverage of 1
		return leveragedProcess{market: m, leverage: unitLeverage, factor: hestonFactor{Heston: h, unscaled: true}}, h.Check(m)
	}
	return hestonProcess{logSpot{m}, h}, h.Check(m)
}

var unitLeverage = &leverage.Function{Slices: []leverage.Slice{leverage.Flat(fault.Horizon, 1, 1)}}

type hestonProcess struct {
	logSpot
	Heston
}

func (p hestonProcess) Dynamics() program.Dynamics { return p.dynamics("heston", p.V0) }

func (p hestonProcess) LongestStep() float64 { return p.longestStep() }

func (p hestonProcess) Gauge() program.Gauge { return p.gauge() }

func (h Heston) gauge() program.Gauge {
	return logGauge(timegrid.SampledClock(func(t float64) float64 {
		return float64(t * numeric.Lerp(h.Theta, h.V0, numeric.Growth(-h.Kappa*t)))
	}))
}

// longestStep keeps a step short beside the times in which the variance reverts, and moves by its own size.
func (h Heston) longestStep() float64 {
	return min(longestDefaultStep, 0.05/h.Kappa, 0.15*max(h.V0, h.Theta, 1e-4)/(h.Xi*h.Xi))
}

// isRough holds where the variance lingers at zero, at which its root has no derivative. Below a quarter of Feller's
// bound, derivatives along the paths are several times as noisy as bumps, and their errors read too low.
func (h Heston) isRough(t float64) bool {
	return 8*h.Kappa*h.Theta < h.Xi*h.Xi && 3*h.Xi*h.Xi*t > h.V0
}

func (p hestonProcess) IsRough(t float64) bool { return p.isRough(t) }
func (f hestonFactor) IsRough(t float64) bool  { return f.isRough(t) }

// pace has the vol of the log volatility at the variance's usual level.
func (h Heston) pace() (reversion, volOfVol float64) {
	return h.Kappa, min(h.Xi/math.Sqrt(2*(h.V0+h.Theta+1e-4)), 1.5)
}

func (p hestonProcess) Pace() (reversion, volOfVol float64) { return p.pace() }
func (f hestonFactor) Pace() (reversion, volOfVol float64)  { return f.pace() }

// varianceStep fills in what moves the variance.
func (h Heston) varianceStep(dt float64) (step param.Heston, memory float64) {
	decay, memory := kernels.Exp(-h.Kappa*dt), dt*numeric.Growth(-h.Kappa*dt)
	pull := h.Theta * h.Kappa * memory
	step = param.Heston{
		Decay: decay, Pull: pull,
		SpreadSlope: decay * memory / 2, SpreadBase: pull * memory / 4,
		Xi: h.Xi, OwnShare: (1 - h.Rho) * (1 + h.Rho), HalfStep: dt / 2, Lean: h.Rho * h.Xi * dt / 8,
	}
	if h.Xi > 1e-100 {
		step.InverseXi = 1 / h.Xi
	}
	return step, memory
}

func (p hestonProcess) Move(from, to float64) (program.Move, error) {
	dt := to - from
	step, memory := p.varianceStep(dt)
	step.Loading = p.Rho * (1 + float64(dt/4*(float64(2*p.Kappa)-float64(p.Xi*p.Rho))))
	step.Drift = p.drift(from, to)
	if step.Loading*p.Xi*memory >= 1 { // the martingale correction does not exist
		return program.Move{}, fault.In("steps_per_year", "a step of %.3g years is too long for Heston with this xi and rho", dt)
	}
	return p.move(param.Words(&step))
}

// Factor implements [Base].
func (h Heston) Factor(mixing float64) (leverage.Factor, error) {
	err := cmp.Or(h.checkParameters(), checkMixing(mixing), fault.Within("v0", h.V0, 1e-8, highestVol))
	if h.Kappa > 0 {
		err = cmp.Or(err, fault.Within("theta", h.Theta, 1e-8, highestVol))
	}
	h.Xi *= mixing
	return hestonFactor{Heston: h}, err
}

type hestonFactor struct {
	Heston
	unscaled bool // the variance is not taken over its mean
}

func (f hestonFactor) mean(t float64) float64 {
	if f.unscaled {
		return 1
	}
	return numeric.Lerp(f.Theta, f.V0, kernels.Exp(-f.Kappa*t))
}

func (f hestonFactor) Kernel() (string, []float64) { return "slvHeston", []float64{f.V0} }
func (f hestonFactor) Grid() (float64, []float64)  { return f.longestStep(), nil }

func (f hestonFactor) Tally(axis param.Axis, t float64) (string, []float64) {
	return "tally", param.Words(&param.Tally{Axis: axis, Linear: 1 / f.mean(t)})
}

func (f hestonFactor) Params(shared param.Leverage, from, to float64) []float64 {
	dt, mean := to-from, (f.mean(from)+f.mean(to))/2
	step, _ := f.varianceStep(dt)
	step.Loading = f.Rho * (1 + float64(f.Kappa*dt/2)) / math.Sqrt(mean)
	step.HalfStep /= mean
	step.Lean /= math.Sqrt(mean)
	return param.Words(&param.HestonSLV{Leverage: shared, Base: step})
}
