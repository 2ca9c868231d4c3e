package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/abi"

// For returns the kernels compiled for a target, or nil if this build or this processor cannot run them.
// It serves Lockstep's backends; other programs have no use for it.
func For(target abi.Target) abi.Set { return translated(goKernels(), target) }

// Strides is [For] for the kernels that [abi.Stride], [abi.Bare] and [abi.Coupled] name.
func Strides(target abi.Target) abi.Set { return translated(goStrides(), target) }

// Derived is [For] for the kernels that differentiate the others, as [abi.Form] describes.
func Derived(target abi.Target) abi.Set { return translated(goDerived(), target) }

func translated(set abi.Set, target abi.Target) abi.Set {
	if target == abi.Go {
		return set
	}
	if code := vectorCode(target); code != nil {
		return set.With(code)
	}
	return nil
}
