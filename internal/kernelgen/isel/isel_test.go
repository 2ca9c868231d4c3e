package isel_test

import (
	"testing"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/isel"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/kerneltest"
)

func TestTheEntriesOfARowShareAnInstruction(t *testing.T) {
	k := kerneltest.Ready(t, `kernel k(t *[256]float64, x float64) float64 {
		a, _, c := rowAt(t, bits(x))
		return a + c
	}`)
	kerneltest.RequireListing(t, `
		func k
		body:
			v0 = Load [0] (x)
			v1 = InRow v0
			v1#0 = Result v1
			v1#2 = Result v1
			v2 = Add v1#0 v1#2
			Store [1] v2
	`, kerneltest.Run(t, isel.Select(k, kerneltest.NewRISC(8))).String())
}

func TestABranchTakesAllThatItReadsAsArguments(t *testing.T) {
	k := kerneltest.Ready(t, "kernel k(x, y float64) float64 { if x < 0 { return y / 3 }; return x }")
	kerneltest.RequireListing(t, `
		func k
		body:
			v0 = Load [0] (x)
			v1 = Load [1] (y)
			v2 = Less v0 $0x0
			v3 = Branch v2 v0 v1
				v4 = Div v1 $0x4008000000000000
				v5 = Rarely v2 v4 v0
				Save v5
			v3#0 = Result v3
			Store [2] v3#0
	`, kerneltest.Run(t, isel.Select(k, kerneltest.NewRISC(8))).String())
}

func TestTheWorkAheadIsKeptApart(t *testing.T) {
	k := kerneltest.Ready(t, "kernel k(x, y float64) (float64, float64) { return -x, sqrt(y) }")
	k.Ahead = 1
	kerneltest.RequireListing(t, `
		func k
		body:
			v0 = Load [0] (x)
			v1 = Neg v0
			Store [2] v1
		ahead:
			v2 = Load [1] (y)
			v3 = Sqrt v2
			Store [3] v3
	`, kerneltest.Run(t, isel.Select(k, kerneltest.NewRISC(8))).String())
}
