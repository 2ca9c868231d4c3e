package schedule

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

const (
	manyRegisters = 32
	manyColumns   = 16 // which are chains enough, and would all be live at once
	manyRoots     = 3
)

// BySlack lets independent chains run side by side, as divisions and look-ups can, at the price of more live values.
// With many registers, each instruction goes midway between the earliest and the latest that it could start.
// With few it goes at the latest.
func BySlack(f *machine.Func) {
	if !gainsFromOverlap(f) {
		return
	}
	weight := func(in *machine.Instr) int {
		if in.Uniform || in.Kind == machine.Result {
			return 0
		}
		return f.Machine.Timings[in.Category()].Weight
	}
	earliest, latest := map[*machine.Instr]int{}, map[*machine.Instr]int{}
	for _, in := range f.Body {
		for _, arg := range in.Args {
			earliest[in] = max(earliest[in], earliest[arg]+weight(arg))
		}
	}
	for _, in := range slices.Backward(f.Body) {
		for _, arg := range in.Args {
			latest[arg] = min(latest[arg], latest[in]-weight(arg))
		}
	}
	if f.Machine.Vectors() < manyRegisters {
		clear(earliest)
	}
	slices.SortStableFunc(f.Body, func(a, b *machine.Instr) int {
		return cmp.Compare(earliest[a]+latest[a], earliest[b]+latest[b])
	})
}

// gainsFromOverlap holds, with few registers, only where there are both look-ups and several roots.
func gainsFromOverlap(f *machine.Func) bool {
	var count [machine.Categories]int
	columns := 0
	for _, in := range f.Body {
		count[in.Category()]++
		if in.Kind == machine.Load {
			columns++
		}
	}
	isSlow := count[machine.Lookup] > 0 && count[machine.Root] >= manyRoots
	return columns < manyColumns && (isSlow || f.Machine.Vectors() >= manyRegisters)
}
