package cpu

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/fuse"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// strider takes the plainest steps, which are nearly all, by the kernels of [abi.Stride].
type strider struct {
	*lookahead
	kernels    [2]*abi.Kernel    // without a bridge, and with
	calls      [2][2][2]abi.Call // by kernel, by the set of the state, and by that of the uniforms
	moves      [2]*move
	guard      param.Guard
	guardWords int // that the bridge takes
}

// newStrider returns nil if the model has no stride, if the paths are not from Philox alone, or if ops look inside the moves.
func newStrider(set abi.Set, t *tile) *strider {
	p := t.program
	if len(p.Knots) > 0 || p.Inside != 0 || set[abi.Stride(p.Kernel, abi.NoBridge)] == nil {
		return nil
	}
	s, bridge := &strider{lookahead: newLookahead(set, t.shocks.twins), moves: [2]*move{t.move, t.reverse}}, abi.PlainBridge
	if guard, guards := fuse.Guard(p); guards {
		bridge, s.guard = abi.GuardedBridge, guard
	}
	s.guardWords = set[bridge].Params
	for bridged, name := range []string{abi.NoBridge, bridge} {
		k := set[abi.Stride(p.Kernel, name)]
		s.kernels[bridged] = k
		for side, m := range s.moves {
			for held := range s.uniforms {
				columns := s.appendColumns(nil, k, held, slices.Concat(m.from, t.seen[:2*bridged]))
				s.calls[bridged][side][held] = k.Bind(p.TableFor(p.Steps[0].Move), columns...)
			}
		}
	}
	return s
}

// step reports whether it has moved the state, and with a bridge the extremes. It leaves alone a step whose shocks
// others need too: one with side steps, or with ops that read its span.
func (s *strider) step(t *tile, index int, table []float64) bool {
	steps := t.program.Steps
	step := &steps[index]
	if s == nil || step.Side || t.slots.steps[index].readsSpan() || index > 0 && steps[index-1].Side {
		return false
	}
	bridged, now, next := 0, t.shocks.address, t.shocks.address
	if step.Watch == program.Bridge {
		bridged = 1
	}
	now.Step, next.Step, s.guard.Floor = step.Draw, steps[min(index+1, len(steps)-1)].Draw, step.Floor
	held, params := s.prepare(s.kernels[bridged], now, next, step.Params, param.Words(&s.guard)[:bridged*s.guardWords])
	s.calls[bridged][slices.Index(s.moves[:], t.move)][held].RunOn(params, table)
	// The state has moved in place, which keeps all the columns in the first cache.
	t.move, t.reverse = t.reverse, t.move
	return true
}
