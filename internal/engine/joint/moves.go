package joint

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
)

var hostKernels = sync.OnceValue(func() abi.Set { return kernels.For(abi.Go) })

func reads(d *program.Dynamics, shock int) bool {
	return hostKernels()[d.Kernel].Reads>>(len(d.Start)+shock)&1 == 1
}

// ownShocks are those that need a motion of the asset's own, besides that of its spot.
func ownShocks(d *program.Dynamics) (shocks []int) {
	for _, shock := range []int{abi.VolShock, abi.VolUniform, abi.RateShock, abi.SpareUniform} {
		if reads(d, shock) && (shock != abi.VolUniform || !reads(d, abi.VolShock)) {
			shocks = append(shocks, shock)
		}
	}
	return shocks
}

// couplingOf returns the correlation of a model's vol with its spot in one step, and the root of 1 less its square.
func couplingOf(kernel string, params []float64) (rho, rest float64) {
	rest, sign := 1.0, 1.0
	switch {
	case kernel == "heston":
		p := param.View[param.Heston](params)
		rest, sign = math.Sqrt(p.OwnShare), cmp.Or(p.Lean, p.Loading)
	case kernel == "slvHeston":
		p := param.View[param.HestonSLV](params)
		rest, sign = math.Sqrt(p.Base.OwnShare), p.Base.Loading
	case kernel == "slvLognormal":
		p := param.View[param.LognormalSLV](params)
		rest, sign = p.RhoBar, p.Linear
	case strings.HasPrefix(kernel, "sabr"):
		p := param.View[param.SABR](params)
		rest, sign = p.RhoBar, p.RhoOverNu
	}
	return math.Copysign(math.Sqrt((1-rest)*(1+rest)), sign), rest
}

// least keeps a spot that has stopped at zero, and has no variance, from making a NaN. Any other is too large to feel it.
const least = 1e-100

// moved is one asset's step.
type moved struct {
	before, after  []program.Slot // the state
	variance, lean program.Slot
	floor          float64
}

// moveAssets takes every asset to the end of a stride. Under another currency's measure a spot's motion gains a drift: its
// covariance with the logarithm of each pair on the way (Girsanov). That takes the pair's own vol over this very step, from
// a trial of the step without the drift.
func (s *stride) moveAssets() {
	rises, trials := make([]term, len(s.Assets)), make([]term, len(s.Assets))
	for i, row := range s.rows {
		rises[i] = s.weighted(row, s.motion)
	}
	s.assets = make([]moved, len(s.Assets))
	for i := range s.Assets {
		drifted := []term{rises[i]}
		for _, c := range s.Crossings[i] {
			if trials[c.Pair] == (term{}) {
				trials[c.Pair] = s.root(s.varianceOf(c.Pair, s.move(c.Pair, rises[c.Pair]), true))
			}
			drift := trials[c.Pair].times(s.Correlations[i][c.Pair])
			if !c.ToBase {
				drift = drift.times(-1)
			}
			drifted = append(drifted, drift)
		}
		s.assets[i] = s.move(i, s.sum(drifted...))
	}
}

// move takes the rise of the spot's motion. A kernel builds that from its vol's normal and an independent one, so both
// are found by a rotation. The vol is then tied to other assets only through its own spot, which is always a sound matrix.
func (s *stride) move(asset int, rise term) moved {
	d, own := s.Assets[asset].dynamics, s.own[asset]
	step, shocks := s.stepOf(own.process, s.Span), slices.Repeat([]program.Slot{one}, abi.Shocks)
	rho, rest := couplingOf(d.Kernel, step.Params)
	share := func(z program.Slot) program.Slot {
		return s.result(program.JointOp("normalShare", nil, nil, nil, nil), z).slot
	}
	for k, shock := range own.shocks {
		switch free := s.motion(own.firstMotion + k); shock {
		case abi.VolShock:
			shocks[shock] = s.slotOf(s.weighted([]float64{rho, rest}, func(i int) term { return []term{rise, free}[i] }))
			rise = s.weighted([]float64{rest, -rho}, func(i int) term { return []term{rise, free}[i] })
			if reads(d, abi.VolUniform) { // the CPU fuses these three ops and the model's, in this order
				shocks[abi.VolUniform] = share(shocks[shock])
			}
		case abi.RateShock:
			shocks[shock] = free.slot
		default:
			shocks[shock] = share(free.slot)
		}
	}
	if shocks[abi.SpotShock] = s.slotOf(rise); own.readsExtreme {
		shocks[abi.ExtremeShock] = s.extremeShock(asset)
	}
	op, state := program.JointOp(d.Kernel, step.Params, d.TableFor(step), nil, nil), len(d.Start)
	out := s.results(op, own.process, state+2, slices.Concat(own.state, shocks)...)
	return moved{own.state, out[:state], out[state], out[state+1], step.Floor}
}

// spotAt takes a level of an asset's paths to its spot, or to the logarithm of that.
func (s *stride) spotAt(asset int, level program.Slot, inLogs bool) term {
	a, t := s.Assets[asset], plain(level)
	switch {
	case inLogs && !a.dynamics.LogLevel:
		t = s.unary(program.Logarithm, t.plus(least))
	case !inLogs && a.dynamics.LogLevel:
		t = s.unary(program.Exponentiate, t)
	}
	if inLogs {
		return t.plus(kernels.Log(a.Scale))
	}
	return t.times(a.Scale)
}

// varianceOf returns that over a step of an asset's spot, or of its logarithm.
func (s *stride) varianceOf(asset int, m moved, inLogs bool) term {
	a := s.Assets[asset]
	switch {
	case inLogs && !a.dynamics.LogLevel:
		const most = 1 // for the step in which a spot reaches zero, where its logarithm's would be infinite
		square := s.binary(program.Multiply, plain(m.before[0]), plain(m.after[0]))
		return s.further(-1, s.binary(program.Divide, plain(m.variance), square.plus(least)), term{slot: one, shift: most})
	case !inLogs && a.dynamics.LogLevel:
		square := s.binary(program.Multiply, s.spotAt(asset, m.before[0], false), s.spotAt(asset, m.after[0], false))
		return s.binary(program.Multiply, plain(m.variance), square)
	case inLogs:
		return plain(m.variance)
	}
	return plain(m.variance).times(a.Scale * a.Scale)
}

// bridged returns each asset's level at a time within the stride. Their Brownian bridges are correlated as they are.
func (s *stride) bridged(time float64) []program.Slot {
	normal := func(i int) term { return s.result(program.DrawBetween(), one, s.exponential(len(s.Assets)+i)) }
	levels, share := make([]program.Slot, len(s.Assets)), (time-s.From)/(s.To-s.From)
	for i, m := range s.assets {
		forward := func(t float64) float64 { return s.Assets[i].dynamics.Level(s.Assets[i].Forward(t)) }
		terms := param.Between{
			Share: share, Deviation: math.Sqrt(share * (1 - share)), Floor: m.floor,
			Bend: forward(time) - forward(s.From) - float64(share*(forward(s.To)-forward(s.From))),
		}
		shock := s.binary(program.Multiply, s.root(plain(m.variance)), s.weighted(s.rows[i], normal))
		levels[i] = s.result(program.Between(terms), m.before[0], m.after[0], shock.slot).slot
	}
	return levels
}
