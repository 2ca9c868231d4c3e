package kernels

import (
	"flag"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

var normalDraws = flag.Int("normals", 1<<23, "draws behind the test of the normals' distribution")

// The draws are the fastest target's, and the bins reach as far into each tail as leaves 20 draws beyond.
func TestNormalsHaveTheNormalDistribution(t *testing.T) {
	var set abi.Set
	for _, target := range allTargets {
		if found := For(target); found != nil {
			set = found
		}
	}
	const n, width = 256, 0.125
	lane := uint64(0)
	lanes, z := numbers(n, func() float64 { lane++; return fromBits(lane - 1) }), columnsOf(4, n, func() float64 { return 0 })
	draws, total := set["draw"].Bind(nil, slices.Concat([][]float64{lanes}, z)...), float64(*normalDraws)
	reach := int(-distuv.UnitNormal.Quantile(20/total) / width)
	counts, moments := make([]float64, 2*reach+2), [4]float64{}
	for address := (param.Draw{Seed: param.Seed{Low: 1}}); int(address.Step) < *normalDraws/(4*n); address.Step++ {
		draws.Run(param.Words(&address))
		for _, column := range z {
			new(set["normal"].Bind(nil, column, column)).Run(nil)
			for _, x := range column {
				counts[min(max(int(math.Floor(x/width))+reach+1, 0), len(counts)-1)]++
				moments = [4]float64{moments[0] + x, moments[1] + x*x, moments[2] + x*x*x, moments[3] + x*x*x*x}
			}
		}
	}

	var chiSquare, below float64
	for i, count := range counts {
		upTo := distuv.UnitNormal.CDF(float64(i-reach) * width)
		if i == len(counts)-1 {
			upTo = 1
		}
		want := total * (upTo - below)
		assert.InDelta(t, want, count, 4.5*math.Sqrt(want), "bin %d", i)
		chiSquare, below = chiSquare+(count-want)*(count-want)/want, upTo
	}
	chance := distuv.ChiSquared{K: float64(len(counts) - 1)}.Survival(chiSquare)
	t.Logf("%d bins to ±%v: chi-square %.1f, p = %.2f", len(counts), float64(reach)*width, chiSquare, chance)
	assert.InDelta(t, 0.5, chance, 0.499)
	for i, exact := range [][2]float64{{0, 1}, {1, 2}, {0, 15}, {3, 96}} { // the mean and the variance of each power
		assert.InDelta(t, exact[0], moments[i]/total, 4*math.Sqrt(exact[1]/total), "moment %d", i+1)
	}
}

func TestNormalsRiseAcrossTheSeamAndOutToTheLastWord(t *testing.T) {
	seam := uint64((0.5 - math.Sqrt(0.25-0.0015)) * (1 << 32))
	for _, first := range []uint64{0, seam - 5000, 1<<31 - 5000} {
		for k := first; k < first+10_000; k++ {
			if !assert.Less(t, normal(uniform(k)), normal(uniform(k+1)), k) {
				return
			}
		}
	}
}
