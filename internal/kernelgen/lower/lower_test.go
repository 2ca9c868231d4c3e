package lower_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/kerneltest"
)

func TestCallsStayCallsAndLoopsAreUnrolled(t *testing.T) {
	k := kerneltest.Kernel(t, `
		kernel k(x float64) float64 { for range 2 { x = exp(x) }; return x }
		func exp(x float64) float64 { return x + 1 }`)
	kerneltest.RequireListing(t, `
		func k
			v0 = Input [0] (x)
			v1 = Call [k] v0
			v2 = Result [0] v1
			return v2
		func k
			v0 = Input [0] (x)
			v1 = Call [exp] v0
			v2 = Result [0] v1
			v3 = Copy v2 (x)
			v4 = Call [exp] v3
			v5 = Result [0] v4
			v6 = Copy v5 (x)
			return v6
		func exp
			v0 = Input [0] (x)
			v1 = Const [1]
			v2 = Add v0 v1
			return v2
	`, k.String())
}

func TestArgumentsBecomeParametersATableAndColumns(t *testing.T) {
	k := kerneltest.Kernel(t, `
		type words struct{ a float64; n uint64 }
		type shocks struct{ spot, vol, volUniform, extreme, rate, spare float64 }
		kernel k(p *words, t *[7]float64, s words, w shocks) (next words) { return words{t[p.n] + w.vol, s.n} }`)
	assert.Equal(t, []int{2, 7, 8, 2, 2}, []int{k.Params, k.Table, len(k.Inputs), k.State, len(k.Outputs)})
	assert.Equal(t, "s.n", k.Inputs[1].Name)
	assert.Equal(t, "(next kernels.words)", k.Signature.Results().String())
}
