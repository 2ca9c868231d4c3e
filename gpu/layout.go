//go:build cuda && linux && cgo

package gpu

import (
	"slices"
	"unsafe"

	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
)

// These are the structs of kernels/program.cuh.
type (
	deviceStep struct {
		draw, side, watch      uint64
		firstEntry, endEntry   uint64
		firstPayoff, endPayoff uint64
		record, table          uint64
		floor, discount        float64
		point                  uint64
		fill                   param.Fill
	}
	deviceClock struct {
		corridor param.Corridor
		lastStep uint64
	}
	devicePayoff struct {
		formula, word, output, noSquares uint64
		terms                            param.Payoff
	}
	deviceEntry struct {
		kind, word uint64
		params     param.Settlement // as large as any
	}
	devicePace struct {
		params   param.Pace
		from, to uint64
	}
	deviceKnot struct {
		params      param.Knot
		left, right uint64
	}
)

const (
	ledgerWords = 3
	mostMotions = 3
)

// ownWords is the number of a path's words that are clocks and ledgers.
func ownWords(p *program.Program) int { return len(p.Clocks) + ledgerWords*len(p.Ledgers) }

// parkedWords is the number of a path's words in the workspace.
func parkedWords(p *program.Program) int {
	words := len(p.Start) + 2 + ownWords(p)
	if len(p.Knots) > 0 {
		words += mostMotions * (len(p.Knots) + 2)
	}
	return words
}

// image is a program as the device reads it, with the word at which each part starts.
type image struct {
	words                                                                                    []float64
	start, tables, params, steps, payoffs, clocks, entries, knots, paces, directions, totals int
}

// newImage ends with the given number of totals, at zero.
func newImage(p *program.Program, totals int) *image {
	var tables, lastTable, params, steps, payoffs, clocks, entries []float64
	ledgerWord := func(ledger int) uint64 { return uint64(len(p.Clocks) + ledgerWords*ledger) }
	var entryCount, payoffCount, recorded uint64
	for _, s := range p.Steps {
		step := deviceStep{draw: s.Draw, side: flag(s.Side), watch: uint64(s.Watch), firstPayoff: payoffCount, floor: s.Floor, discount: s.Discount}
		step.point, step.fill = uint64(s.Point), s.Fill
		if table := p.TableFor(s.Move); !slices.Equal(table, lastTable) {
			tables, lastTable = append(tables, table...), table
		}
		step.table = uint64(len(tables) - len(lastTable))
		step.firstEntry = entryCount
		for _, e := range s.Entries {
			entry := deviceEntry{kind: uint64(e.Kind), word: ledgerWord(e.Ledger)}
			copy(param.Words(&entry.params), e.Params)
			entries, entryCount = append(entries, param.Words(&entry)...), entryCount+1
		}
		step.endEntry = entryCount
		for _, payoff := range s.Payoffs {
			word := uint64(payoff.Clock)
			if payoff.Formula == program.Total {
				word = ledgerWord(payoff.Ledger)
			}
			payoffs = append(payoffs, param.Words(&devicePayoff{uint64(payoff.Formula), word, uint64(payoff.Output), flag(payoff.NoSquares), payoff.Terms})...)
			payoffCount++
		}
		step.endPayoff = payoffCount
		if s.Record {
			recorded++
			step.record = recorded
		}
		params, steps = append(params, s.Params...), append(steps, param.Words(&step)...)
	}
	for _, c := range p.Clocks {
		clocks = append(clocks, param.Words(&deviceClock{c.Corridor, uint64(c.LastStep)})...)
	}

	start := append(slices.Clone(p.Start), make([]float64, len(p.Clocks))...)
	for _, today := range p.Ledgers {
		start = append(start, param.Words(&today)...)
	}
	var knots, paces []float64
	for _, pace := range p.Paces {
		paces = append(paces, param.Words(&devicePace{pace.Pace, uint64(pace.From), uint64(pace.To)})...)
	}
	for _, k := range p.Knots {
		knots = append(knots, param.Words(&deviceKnot{k.Knot, uint64(k.Left), uint64(k.Right)})...)
	}

	m := &image{}
	m.knots, m.paces, m.directions = m.add(knots), m.add(paces), m.add(sobol.Tables()[:mostMotions*len(p.Knots)*param.SobolEntries])
	m.start, m.tables, m.params = m.add(start), m.add(tables), m.add(params)
	m.steps, m.payoffs, m.clocks, m.entries = m.add(steps), m.add(payoffs), m.add(clocks), m.add(entries)
	m.totals = m.add(make([]float64, totals*int(unsafe.Sizeof(exactsum.Moments{})/8)))
	return m
}

// add appends a part, and returns the word at which it starts.
func (m *image) add(part []float64) int {
	m.words = append(m.words, part...)
	return len(m.words) - len(part)
}

func flag(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}
