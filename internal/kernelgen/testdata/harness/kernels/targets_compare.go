package kernels

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
)

const paths = 2 * abi.Lanes

// targets has the code of each translation that this machine can run.
var targets = map[string]map[string]abi.Func{}

// Compare runs every translation beside the source, and exits with 1 if any differs.
func Compare() {
	source, strides := goKernels(), goStrides()
	targets["Go"] = map[string]abi.Func{}
	for name, k := range strides {
		targets["Go"][name] = k.Func
	}
	if len(os.Args) > 1 {
		targets["CUDA"] = hostCode(os.Args[1], source)
	}
	inPlace := map[string][]int{}
	maps.Copy(source, composed(source, strides, inPlace))

	status := 0
	for _, target := range slices.Sorted(maps.Keys(targets)) {
		for _, name := range slices.Sorted(maps.Keys(targets[target])) {
			rounds := 12
			if target == "CUDA" {
				rounds = 3 // each is a process
			}
			if err := compare(source[name], targets[target][name], inPlace[name], rounds); err != nil {
				fmt.Printf("%s differs in %s: %v\n", name, target, err)
				status = 1
			}
		}
		fmt.Printf("%s: %d kernels\n", target, len(targets[target]))
	}
	os.Exit(status)
}

// compare lets the outputs overwrite some inputs in every other round: those listed, or else any.
func compare(k *abi.Kernel, code abi.Func, inPlace []int, rounds int) error {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range rounds {
		next := numbers(random, round)
		params, table := column(k.Params, next), column(k.Table, random.NormFloat64)
		inputs, want, got := columnsOf(k.Inputs, next), columnsOf(k.Outputs, next), columnsOf(k.Outputs, next)
		k.Func(params, table, slices.Concat(inputs, want), paths)

		if round%2 == 1 {
			overwritten := inPlace
			if overwritten == nil {
				overwritten = random.Perm(k.Inputs)
			}
			for i := range min(len(overwritten), len(got)) {
				got[i] = inputs[overwritten[i]]
			}
		}
		code(params, table, slices.Concat(inputs, got), paths)
		for i := range want {
			for path, x := range want[i] {
				y := got[i][path]
				if bits(x) != bits(y) && !(math.IsNaN(x) && math.IsNaN(y)) {
					return fmt.Errorf("round %d, output %d, path %d: %#x, not %#x", round, i, path, bits(y), bits(x))
				}
			}
		}
	}
	return nil
}

// numbers are ordinary, or mixed with the corners of floating point, or so alike that whole vectors skip a branch.
func numbers(random *rand.Rand, round int) func() float64 {
	corners := []float64{0, math.Copysign(0, -1), 1, -1, 1e-310, 1e300, math.Inf(1), math.Inf(-1), math.NaN()}
	usual := random.NormFloat64()
	return func() float64 {
		switch {
		case round%3 == 1 && random.IntN(4) == 0:
			return corners[random.IntN(len(corners))]
		case round%3 == 2 && random.IntN(16) > 0:
			return usual
		}
		return random.NormFloat64()
	}
}

func column(length int, next func() float64) []float64 {
	x := make([]float64, length)
	for i := range x {
		x[i] = next()
	}
	return x
}

func columnsOf(count int, next func() float64) [][]float64 {
	columns := make([][]float64, count)
	for i := range columns {
		columns[i] = column(paths, next)
	}
	return columns
}
