package transform_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/ir"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/kerneltest"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/transform"
)

func TestInlineCopiesTheBodyForEachCall(t *testing.T) {
	k := kerneltest.Kernel(t, `
		kernel k(x, y float64) float64 { return root(x) - root(y) }
		func root(x float64) float64 { return sqrt(x) }`, transform.Inline)
	kerneltest.RequireListing(t, `
		func k
			v0 = Input [0] (x)
			v1 = Input [1] (y)
			v2 = Sqrt v0
			v3 = Sqrt v1
			v4 = Sub v2 v3
			return v4
	`, k.String())
}

func TestCheckFollowsAProductThroughCalls(t *testing.T) {
	for body, reason := range map[string]string{
		"return float64(product(x, y)) + x":         "",
		"return x/y + x":                            "",
		"return sum(x, product(x, y))":              "may fuse",
		"return -product(x, y) - x":                 "may fuse",
		"two := 2.0; return x/two + y":              "may fuse",
		"return rareProduct(x, y) + x":              "may fuse",
		"one := 1.0; return rareProduct(one, x)":    "must differ by path",
		"return float64(rareProduct(x, y)) + x + y": "",
	} {
		p := kerneltest.Lower(t, "kernel k(x, y float64) float64 { "+body+` }
			func sum(a, b float64) float64 { return a + b }
			func product(a, b float64) float64 { return a * b }
			func rareProduct(a, b float64) float64 { if a > 0 { return a * b }; return b }`)
		transform.Inline(p.Kernels[0])
		err := transform.Check(p)
		if reason == "" {
			require.NoError(t, err, body)
		} else {
			require.ErrorContains(t, err, reason, body)
		}
	}
}

func TestNumberValuesSharesExpressionsAndKeepsTheFirstName(t *testing.T) {
	k := kerneltest.Kernel(t, `kernel k(x, y float64) float64 {
		first := float64(x * y)
		second := x * y
		if x < y { return first / second }
		return second / first
	}`, transform.Inline, transform.NumberValues)
	kerneltest.RequireListing(t, `
		func k
			v0 = Input [0] (x)
			v1 = Input [1] (y)
			v2 = Mul v0 v1 (first)
			v3 = Less v0 v1
			v4 = Div v2 v2
			return v4
	`, k.String())
}

func TestNumberValuesLeavesNoBranchOnAUniformCondition(t *testing.T) {
	k := kerneltest.Ready(t, `
		kernel k(x float64) float64 { if one(x) > 0 { return -x }; return x }
		func one(x float64) float64 { if x > 0 { return 1 }; return 1 }`)
	assert.Equal(t, ir.Choose, k.Outputs[0].Op)
}

func TestRemoveDeadCodeKeepsTheColumnOfAnUnreadInput(t *testing.T) {
	k := kerneltest.Kernel(t, "kernel k(x, y float64) float64 { _ = sqrt(x); return -y }",
		transform.Inline, transform.RemoveDeadCode)
	kerneltest.RequireListing(t, `
		func k
			v0 = Input [1] (y)
			v1 = Neg v0
			return v1
	`, k.String())
	assert.Len(t, k.Inputs, 2)
	assert.Equal(t, uint64(0b10), k.Reads())
}

func TestSpliceStridesDrawsOnlyWhatIsRead(t *testing.T) {
	p := kerneltest.Lower(t, `
		type word struct{ a float64 }
		type shocks struct{ spot, vol, volUniform, extreme, rate, spare float64 }
		kernel walk(p *word, x float64, w shocks) (float64, float64, float64) { return fma(p.a, w.spot, x), p.a, 0 }
		kernel jump(x float64, w shocks) (float64, float64, float64) { return x + w.spare, 0, 0 }
		kernel drawAsTwin(p *word, m, n uint64) (a, b, c, d float64) { return fromBits(m ^ n), p.a, 2, 3 }
		kernel normal(u float64) float64 { return -u }
		kernel exponential(u float64) float64 { return sqrt(u) }
		kernel bridge(from, to, variance, lean, extreme, high, low float64) (a, b float64) { return extreme, low }
		kernel guardedBridge(from, to, variance, lean, u, high, low float64) (a, b float64) { return u, low }`)
	for _, k := range p.Kernels {
		kerneltest.Run(t, k, transform.Inline, transform.NumberValues, transform.RemoveDeadCode)
	}
	transform.SpliceStrides(p)

	ahead := map[string]int{}
	for _, k := range p.Spliced {
		require.NoError(t, k.Verify())
		ahead[k.Name] = k.Ahead
	}
	assert.Equal(t, map[string]int{
		"walkBare": 0, "walkStride": 1, "walkBridgedStride": 2, "walkGuardedStride": 2, "jumpBare": 0,
	}, ahead)
	kerneltest.RequireListing(t, `
		func walkStride
			v0 = Input [0]
			v1 = Input [1]
			v2 = Input [2]
			v3 = Input [6]
			v4 = Neg v2
			v5 = Param [1] (p.a)
			v6 = FMA v5 v4 v3
			v7 = Xor v0 v1
			v8 = Reinterpret v7
			return v6 v8
	`, p.Spliced[1].String())
}

func TestFormBranchesSinksOnlyWhatTheUsualWayDoesNotNeed(t *testing.T) {
	k := kerneltest.Ready(t, `kernel k(x, y float64) (float64, float64) {
		shared, rare := x+y, sqrt(x)
		if x < y { return rare / shared, y }
		return shared, x
	}`)
	kerneltest.RequireListing(t, `
		func k
			v0 = Input [0] (x)
			v1 = Input [1] (y)
			v2 = Add v0 v1 (shared)
			v4 = Less v0 v1
			if v4
				v3 = Sqrt v0 (rare)
				v5 = Div v3 v2
				v6 = Rarely v4 v5 v2
				v7 = Rarely v4 v1 v0
			return v6 v7
	`, k.String())
}

func TestFormBranchesKeepsApartAChoiceThatReadsAnother(t *testing.T) {
	k := kerneltest.Ready(t, `
		kernel k(x, y float64) float64 { return root(x < y, root(x < y, x)) }
		func root(rare bool, x float64) float64 { if rare { return sqrt(x) }; return x }`)
	kerneltest.RequireListing(t, `
		func k
			v0 = Input [0] (x)
			v1 = Input [1] (y)
			v2 = Less v0 v1
			if v2
				v3 = Sqrt v0
				v4 = Rarely v2 v3 v0
			if v2
				v5 = Sqrt v4
				v6 = Rarely v2 v5 v4
			return v6
	`, k.String())
}
