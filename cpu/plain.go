package cpu

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// The columns that the kernels of kernels/plain.go read. Each is followed by its negative.
const (
	spotColumn = 2 * iota
	highColumn
	lowColumn
	signedColumns
)

// The kernels.
const (
	withSquares = iota
	sumOnly
	smoothSum
	inPairs
)

// shortcut is a payoff restated for those kernels. It has the same bits.
type shortcut struct {
	terms                   param.Plain
	output                  int32
	kernel, value, extremes uint8
}

type shortcutPair struct {
	terms           param.PlainPair
	outputs         [2]int32
	value, extremes uint8
}

type stepShortcuts struct {
	plain  []shortcut
	pairs  []shortcutPair
	others []program.Payoff
}

// fewestShortcuts is the number of payoffs in a step from which the signed columns repay their making.
const fewestShortcuts = 3

func findShortcuts(p *program.Program) []stepShortcuts {
	all := make([]stepShortcuts, len(p.Steps))
	for i := range p.Steps {
		if p.Deflated || len(p.Steps[i].Payoffs) < fewestShortcuts {
			continue
		}
		step := &all[i]
		var unpaired [2][signedColumns]*shortcut
		for k := range p.Steps[i].Payoffs {
			payoff := &p.Steps[i].Payoffs[k]
			s, found := shortcutFor(payoff)
			switch first := &unpaired[s.value][s.extremes]; {
			case !found:
				step.others = append(step.others, *payoff)
			case s.kernel != withSquares:
				step.plain = append(step.plain, s)
			case *first == nil:
				*first = &s
			default:
				pair := param.PlainPair{First: (*first).terms, Second: s.terms}
				step.pairs, *first = append(step.pairs, shortcutPair{pair, [2]int32{(*first).output, s.output}, s.value, s.extremes}), nil
			}
		}
		for _, s := range slices.Concat(unpaired[0][:], unpaired[1][:]) {
			if s != nil {
				step.plain = append(step.plain, *s)
			}
		}
	}
	return all
}

func shortcutFor(p *program.Payoff) (s shortcut, found bool) {
	t := &p.Terms
	if math.Abs(t.Sign) != 1 || t.CashIfHit != 0 || t.CashIfMissed != 0 || !(math.Abs(t.Strike) < 1e300) {
		return s, false
	}
	s = shortcut{terms: param.Plain{Offset: -t.Sign * t.Strike}, output: int32(p.Output), value: spotColumn}
	if t.Sign < 0 {
		s.value++
	}
	if p.NoSquares {
		s.kernel = sumOnly
	}
	switch {
	case math.IsInf(t.Lower, -1):
		s.extremes, s.terms.Limit = highColumn, t.Upper
	case math.IsInf(t.Upper, 1):
		s.extremes, s.terms.Limit = lowColumn+1, -t.Lower
	default:
		return s, false
	}
	out, in := t.OptionIfHit == 0 && t.OptionIfMissed == 1, t.OptionIfHit == 1 && t.OptionIfMissed == 0
	unbounded := math.IsInf(s.terms.Limit, 1) && t.OptionIfMissed == 1
	if p.Formula == program.SmoothAtExpiry {
		s.kernel, s.terms.Slope, s.terms.Limit = smoothSum, t.Slope, numeric.FMA(t.Slope, s.terms.Limit, 0.5)
		if in {
			s.terms.Slope, s.terms.Limit = -t.Slope, 1-s.terms.Limit
		}
		return s, (out || in) && t.Slope > 0 && p.NoSquares
	}
	if in {
		s.extremes, s.terms.Limit = s.extremes^1, math.Nextafter(-s.terms.Limit, math.Inf(1))
	}
	return s, p.Formula == program.AtExpiry && (out || in || unbounded)
}

// plainPayer is the working memory of the shortcuts.
type plainPayer struct {
	columns   []column
	calls     [inPairs + 1][2][signedColumns]abi.Call // by kernel, value and extremes
	arguments []column                                // of sign: three to fill in, and then the columns
	sign      *abi.Kernel
	check     abi.Call
	folded    column
	finisher
}

func newPlainPayer(set abi.Set, f finisher) *plainPayer {
	p := &plainPayer{columns: newColumns(signedColumns), folded: newColumn(), finisher: f}
	p.sign, p.arguments = set["signColumns"], append(make([]column, 3), p.columns...)
	out := eighthsOf(p.folded)
	for value := range 2 {
		for extremes := highColumn; extremes < signedColumns; extremes++ {
			in := slices.Concat(eighthsOf(p.columns[value]), eighthsOf(p.columns[extremes]))
			p.calls[withSquares][value][extremes] = set["foldPlain"].Bind(nil, slices.Concat(in, out[:2])...)
			p.calls[inPairs][value][extremes] = set["foldPlainPair"].Bind(nil, slices.Concat(in, out[:4])...)
			p.calls[sumOnly][value][extremes] = set["sumPlain"].Bind(nil, slices.Concat(in, out[:1])...)
			p.calls[smoothSum][value][extremes] = set["sumSmoothPlain"].Bind(nil, slices.Concat(in, out[:1])...)
		}
	}
	p.check = set["fold"].Bind(nil, append(eighthsOf(p.columns[spotColumn]), out[:2]...)...)
	return p
}

// load makes the columns, and reports whether the shortcuts hold. They do not pass on a broken spot.
func (p *plainPayer) load(spot column, seen []column) bool {
	p.arguments[0], p.arguments[1], p.arguments[2] = spot, seen[0], seen[1]
	call := p.sign.Bind(nil, p.arguments...)
	call.Run(nil)
	p.check.Run(nil)
	return p.finish(p.folded, true).squares < 1e300
}

func (p *plainPayer) pay(step *stepShortcuts, sums []chunkSum) {
	for i := range step.pairs {
		s := &step.pairs[i]
		p.calls[inPairs][s.value][s.extremes].Run(param.Words(&s.terms))
		sums[s.outputs[0]], sums[s.outputs[1]] = p.finish(p.folded, true), p.finish(p.folded[2*eighth:], true)
	}
	for i := range step.plain {
		s := &step.plain[i]
		p.calls[s.kernel][s.value][s.extremes].Run(param.Words(&s.terms))
		sums[s.output] = p.finish(p.folded, s.kernel == withSquares)
	}
}
