package kernels

import (
	"flag"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

// The barrier is put on the very extreme of the step, which is the hardest hit to foresee.
func TestAGuardLetsNoHitPass(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" { // as package check does, which imports this one
		require.NoError(t, seed.Set("1"))
	}
	rapid.Check(t, func(t *rapid.T) {
		number := func(name string, size float64) float64 { return rapid.Float64Range(-size, size).Draw(t, name) }
		u, step := uniform(rapid.Uint64Range(0, math.MaxUint32).Draw(t, "word")), span{abs(number("variance", 1)), number("lean", 100)}
		from, to, none := number("from", 2), number("to", 2), extremes{math.Inf(-1), math.Inf(1)}
		assert.GreaterOrEqual(t, aboveTwiceMinusLog(u), -2*math.Log(u))
		assert.Less(t, exponential(u), 23.0, "as stoppedAtZero takes it to be")

		free := param.Bridge{Floor: math.Inf(-1)}
		want := bridge(&free, from, to, step, exponential(u), none)
		for _, c := range []param.Corridor{{Lower: math.Inf(-1), Upper: want.high}, {Lower: want.low, Upper: math.Inf(1)}} {
			guard := param.Guard{Bridge: free, Corridor: c, Inner: param.Corridor{Lower: c.Lower + 1e-9, Upper: c.Upper - 1e-9}}
			assert.Equal(t, want, guardedBridge(&guard, from, to, step, u, none))
		}
	})
}
