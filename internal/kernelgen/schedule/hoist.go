package schedule

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// HoistInvariants moves the uniform instructions out of the loop. The prologue saves those that the loop reads.
func HoistInvariants(f *machine.Func) {
	f.Body = hoist(f, f.Body)
	f.Ahead = hoist(f, f.Ahead)
}

func hoist(f *machine.Func, list []*machine.Instr) (rest []*machine.Instr) {
	readInLoop := map[*machine.Instr]bool{}
	for _, in := range list {
		// A Result has no code, so from here on it takes no place in the order.
		if !in.Uniform && in.Kind != machine.Result {
			rest = append(rest, in)
			for _, arg := range in.Args {
				readInLoop[arg] = true
			}
		}
	}
	for _, in := range list {
		if !in.Uniform {
			continue
		}
		if in.Kind != machine.Result && !slices.Contains(f.Prologue, in) {
			f.Prologue = append(f.Prologue, in)
		}
		if readInLoop[in] {
			save := &machine.Instr{Kind: machine.Save, Args: []*machine.Instr{in}, Uniform: true}
			f.Prologue = append(f.Prologue, save)
		}
	}
	return rest
}
