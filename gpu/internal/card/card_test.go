package card

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

var (
	t4      = Card{Capability: 75, Multiprocessors: 40, Kilohertz: 1_590_000, DoubleRatio: 32}
	v100    = Card{Capability: 70, Multiprocessors: 80, Kilohertz: 1_530_000, DoubleRatio: 2}
	a100    = Card{Capability: 80, Multiprocessors: 108, Kilohertz: 1_410_000, DoubleRatio: 2}
	rtx4090 = Card{Capability: 89, Multiprocessors: 128, Kilohertz: 2_520_000, DoubleRatio: 64}
	h100    = Card{Capability: 90, Multiprocessors: 132, Kilohertz: 1_980_000, DoubleRatio: 2}
)

// withPayoffs has a step for each count.
func withPayoffs(counts ...int) *program.Program {
	p := &program.Program{}
	for _, count := range counts {
		p.Steps = append(p.Steps, program.Step{Payoffs: make([]program.Payoff, count)})
	}
	return p
}

func TestSpeedIsHalfThePublishedFLOPS(t *testing.T) {
	for c, teraflops := range map[Card]float64{t4: 0.254, v100: 7.8, a100: 9.7, rtx4090: 1.29, h100: 34} {
		assert.InEpsilon(t, teraflops*1e12/2, c.Speed(), 0.02, "%+v", c)
	}
}

func TestSinglePrecisionFavoursOnlyTheCardsThatAreSlowInDouble(t *testing.T) {
	assert.InEpsilon(t, a100.Speed(), a100.SingleSpeed(), 1e-12, "it gains just as the CPU does")
	assert.InEpsilon(t, 4.82, rtx4090.SingleSpeed()/rtx4090.Speed(), 0.01)
}

func TestSharesFollowSpeed(t *testing.T) {
	p := withPayoffs(1)
	assert.Equal(t, []int64{540, 484}, Deal([]Card{a100, a100}, p, 1024), "five waves each")
	assert.Equal(t, []int64{128, 896}, Deal([]Card{rtx4090, a100}, p, 1024), "one wave takes the first card as long as nine the second")
	assert.Equal(t, []int64{0, 1024}, Deal([]Card{t4, a100}, p, 1024), "a wave on the T4 would outlast the whole run")
	assert.Equal(t, []int64{100, 0}, Deal([]Card{a100, a100}, p, 100), "one wave")

	long := Deal([]Card{rtx4090, v100, a100}, p, 1<<30)
	assert.InEpsilon(t, 7.8/9.7, float64(long[1])/float64(long[2]), 0.05)
	assert.InEpsilon(t, 1.29/9.7, float64(long[0])/float64(long[2]), 0.2)
}

func TestALongRunIsDealtInEqualRounds(t *testing.T) {
	assert.Equal(t, []int64{108 * 32}, Deal([]Card{a100}, withPayoffs(1), 108*32))
	assert.Equal(t, []int64{2048}, Deal([]Card{a100}, withPayoffs(1), 4096))
}

func TestACostlyStepHasFewerWaves(t *testing.T) {
	assert.Equal(t, 32, rtx4090.Waves(withPayoffs(0, 1000)))
	assert.Equal(t, 3, rtx4090.Waves(withPayoffs(0, 10_000)))
	assert.Equal(t, 2, t4.Waves(withPayoffs(0, 10_000)))
	assert.Equal(t, 1, h100.Waves(withPayoffs(1<<18)))
}

func TestALaunchStopsBeforeItCostsTooMuch(t *testing.T) {
	bare, full := withPayoffs(make([]int, 200)...), 32*128
	assert.Equal(t, 64, rtx4090.LaunchEnd(bare, 0, full))
	assert.Equal(t, 64, rtx4090.LaunchEnd(bare, 0, 1))
	assert.Equal(t, 200, rtx4090.LaunchEnd(bare, 192, full))
	assert.Equal(t, 40, t4.LaunchEnd(bare, 0, 32*40), "its multiprocessors have 0.63 of the speed")

	bare.Knots = make([]program.Knot, 32)
	assert.Equal(t, 32, rtx4090.LaunchEnd(bare, 0, full), "the first step places the knots")

	costly := withPayoffs(0, 0, 5000, 0)
	assert.Equal(t, 2, rtx4090.LaunchEnd(costly, 0, full))
	assert.Equal(t, 3, rtx4090.LaunchEnd(costly, 2, full))
}

func TestAJointLaunchHasFewerMovesThanOps(t *testing.T) {
	const full = 32 * 128
	none, all := func(int) bool { return false }, func(int) bool { return true }
	assert.Equal(t, 1024, rtx4090.CallsThatFit(5000, full, none))
	assert.Equal(t, 64, rtx4090.CallsThatFit(5000, full, all))
	assert.Equal(t, 100, rtx4090.CallsThatFit(100, 1, all))
	assert.Equal(t, 1, rtx4090.CallsThatFit(100, 1000*full, all))
}
