package machine

import (
	"errors"
	"fmt"
	"slices"
)

// Verify checks the latest form that the function has reached.
func (f *Func) Verify() error {
	var err error
	switch {
	case f.Code != nil:
		err = f.verifyCode()
	case f.Loop != nil:
		err = errors.Join(f.verifyOrder(f.Loop), f.verifyLoopIsWhole(), f.verifyAliasing())
	default:
		err = errors.Join(f.verifyOrder(Instances(f.Body, 0)), f.verifyOrder(Instances(f.Ahead, 0)))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	return nil
}

// verifyOrder checks that the prologue, and a block after it, define each value once and before its uses.
func (f *Func) verifyOrder(block []Instance) error {
	if err := define(map[Instance]bool{}, Instances(f.Prologue, 0)); err != nil {
		return err
	}
	saved := map[Instance]bool{}
	for _, in := range f.Prologue {
		if !in.Uniform {
			return fmt.Errorf("%s is in the prologue, but differs by path", in.operation())
		}
		if in.Kind == Save {
			saved[in.Args[0].For(0)] = true
		}
	}
	return define(saved, block)
}

func define(defined map[Instance]bool, block []Instance) error {
	for i, in := range block {
		isMissing := func(arg *Instr) bool {
			return arg.Kind != Const && !defined[arg.For(in.Vector)] && !defined[arg.Producer().For(in.Vector)]
		}
		switch {
		case defined[in]:
			return fmt.Errorf("instruction %d (%s) is listed twice", i, in.operation())
		case slices.ContainsFunc(in.Args, isMissing):
			return fmt.Errorf("instruction %d (%s) comes before an argument", i, in.operation())
		case in.Kind == Compute && len(in.Args) != len(in.Opcode.Operands):
			return fmt.Errorf("instruction %d (%s) has the wrong number of arguments", i, in.operation())
		}
		if in.Kind == Branch {
			if err := verifyCold(in.Instr); err != nil {
				return fmt.Errorf("in branch %d: %w", i, err)
			}
		}
		defined[in] = true
	}
	return nil
}

// verifyCold checks that a branch's code reads nothing from outside but the branch's arguments.
func verifyCold(branch *Instr) error {
	defined := map[Instance]bool{}
	for _, arg := range branch.Args {
		defined[arg.For(0)] = true
	}
	return define(defined, Instances(branch.Cold, 0))
}

func (f *Func) verifyLoopIsWhole() error {
	want := (len(f.Body) + len(f.Ahead)) * f.Unroll
	if len(f.Loop) != want {
		return fmt.Errorf("the loop has %d instructions, not %d", len(f.Loop), want)
	}
	return nil
}

// verifyAliasing checks that a vector's inputs are all read before it stores to a column that may be one of them.
func (f *Func) verifyAliasing() error {
	stored := make([]bool, f.Unroll)
	for i, in := range f.Loop {
		readsColumn := in.Kind == Load || slices.ContainsFunc(in.Args, func(arg *Instr) bool { return arg.Folded })
		if readsColumn && stored[in.Vector] && !slices.Contains(f.Ahead, in.Instr) {
			return fmt.Errorf("instruction %d (%s) reads a column that may have been overwritten", i, in.operation())
		}
		if in.Kind == Store && !in.NoAlias {
			stored[in.Vector] = true
		}
	}
	return nil
}
