package kernels

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
)

// The vectors are those published with Random123.
func TestPhiloxGivesThePublishedVectors(t *testing.T) {
	low := func(a, b, c, d uint64) [4]uint32 { return [4]uint32{uint32(a), uint32(b), uint32(c), uint32(d)} }
	const ones = math.MaxUint32
	assert.Equal(t, [4]uint32{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}, low(philox(0, 0, 0, 0, 0, 0)))
	assert.Equal(t, [4]uint32{0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd}, low(philox(ones, ones, ones, ones, ones, ones)))
}

func TestNormalsAreSymmetricAndFinite(t *testing.T) {
	for _, k := range []uint64{0, 1, 12345, 1<<31 - 1} {
		assert.Zero(t, uniform(k)+uniform(math.MaxUint32-k)-1)
		assert.Zero(t, normal(uniform(k))+normal(uniform(math.MaxUint32-k)))
	}
	assert.InDelta(t, -6.338, normal(uniform(0)), 1e-3)
}

func TestDrawsAreUniformAndIndependent(t *testing.T) {
	const n = 40_000
	base := param.Draw{Seed: param.Seed{Low: 1}}
	streams := make([][]float64, 3)
	for lane := range uint64(n) {
		spot, vol, extreme, _ := draw(&base, lane)
		streams[0], streams[1], streams[2] = append(streams[0], spot), append(streams[1], vol), append(streams[2], extreme)
	}
	for _, neighbour := range []param.Draw{
		{Seed: param.Seed{Low: 2}},
		{Seed: param.Seed{Low: 1, High: 1}},
		{Seed: param.Seed{Low: 1}, PathLow: 1},
		{Seed: param.Seed{Low: 1}, PathHigh: 1},
		{Seed: param.Seed{Low: 1}, Step: 1},
	} {
		stream := make([]float64, n)
		for lane := range stream {
			stream[lane], _, _, _ = draw(&neighbour, uint64(lane))
		}
		streams = append(streams, stream)
	}

	for i, stream := range streams {
		for _, other := range streams[:i] {
			assert.InDelta(t, 0, stat.Correlation(stream, other, nil), 4/math.Sqrt(n))
		}
		gap := 0.0
		for rank, u := range slices.Sorted(slices.Values(stream)) {
			gap = max(gap, math.Abs(u-float64(rank)/n))
		}
		assert.Less(t, gap, 1.95/math.Sqrt(n), "Kolmogorov's test at 0.1%")
	}
}

func TestNormalShareIsTheNormalDistribution(t *testing.T) {
	for z := -6.3; z < 6.3; z += 0.01 {
		assert.InEpsilon(t, math.Erfc(-z/math.Sqrt2)/2, normalShare(z), 2e-11)
	}
	assert.Less(t, normalShare(40), 1.0)
}

func TestAnOddPathMirrorsTheOneBefore(t *testing.T) {
	plain, mirror := param.Draw{Step: 5}, param.Draw{Step: 5, Mirror: 1}
	want, _, _, _ := draw(&plain, 6)
	even, _, _, _ := draw(&mirror, 6)
	odd, _, _, _ := draw(&mirror, 7)
	assert.Equal(t, []float64{want, 1 - want}, []float64{even, odd})
}
