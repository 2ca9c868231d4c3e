package schedule

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// SinkLoads loads each column just before its first use, to spare a register.
func SinkLoads(f *machine.Func) {
	f.Body, f.Ahead = sinkLoads(f.Body), sinkLoads(f.Ahead)
}

func sinkLoads(list []*machine.Instr) (sunk []*machine.Instr) {
	for _, in := range list {
		if in.Kind == machine.Load {
			continue
		}
		for _, arg := range in.Args {
			if arg.Kind == machine.Load && !slices.Contains(sunk, arg) {
				sunk = append(sunk, arg)
			}
		}
		sunk = append(sunk, in)
	}
	return sunk
}

// FoldLoads lets a binary instruction read a column from memory, if it follows the load at once, is its only user,
// and has a uniform first operand.
func FoldLoads(f *machine.Func) {
	if f.Chained {
		return // since List will part a load from its user, and adjacent columns have the second base register
	}
	uses := map[*machine.Instr]int{}
	for _, in := range f.Body {
		for _, arg := range in.Args {
			uses[arg]++
		}
	}
	for i, in := range f.Body {
		if in.Kind == machine.Load && uses[in] == 1 {
			in.Folded = canFold(f.Body[i+1], in)
		}
	}
}

func canFold(user, load *machine.Instr) bool {
	if user.Kind != machine.Compute || len(user.Args) != 2 || user.Args[1] != load {
		return false
	}
	return user.Args[0].Uniform && user.Opcode.Operands[1].Mode == machine.Anywhere
}

// HoistStores stores each result as early as it can be. Its column may be an input too, so that is after the last load.
func HoistStores(f *machine.Func) {
	f.Body, f.Ahead = hoistStores(f.Body), hoistStores(f.Ahead)
}

func hoistStores(list []*machine.Instr) []*machine.Instr {
	isStore := func(in *machine.Instr) bool { return in.Kind == machine.Store }
	hoisted := slices.DeleteFunc(slices.Clone(list), isStore)
	for _, store := range list {
		if !isStore(store) {
			continue
		}
		at := len(hoisted)
		for at > 0 && !mustPrecede(hoisted[at-1], store) {
			at--
		}
		hoisted = slices.Insert(hoisted, at, store)
	}
	return hoisted
}

func mustPrecede(in, store *machine.Instr) bool {
	isFolded := func(arg *machine.Instr) bool { return arg.Folded }
	if in == store.Args[0].Producer() {
		return true
	}
	return !store.NoAlias && (in.Kind == machine.Load || slices.ContainsFunc(in.Args, isFolded))
}
