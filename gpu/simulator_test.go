//go:build cuda && linux && cgo

package gpu_test

import (
	"context"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/gpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/verify/identity"
	"github.com/lockstep-mc/lockstep/internal/verify/probe"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

var (
	host   = check.Must(cpu.New(cpu.Options{}))
	today  = check.Market(100, 0.05, 0.01)
	heston = models.Heston{V0: 0.09, Kappa: 1, Theta: 0.09, Xi: 0.8, Rho: -0.5}
)

func open(t *testing.T) gpu.Simulator {
	t.Helper()
	return openWith(t, gpu.Options{})
}

func openWith(t *testing.T, o gpu.Options) gpu.Simulator {
	t.Helper()
	s, err := gpu.Open(o)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	return s
}

// touches pay at the hit, so each has a clock that must outlive a launch.
func touches(count int) pricing.Book {
	book := pricing.Book{Market: today, Model: heston}
	for i := range count {
		touch := pricing.Touch{Expiry: 1 - float64(i%3)/7, Barrier: pricing.Up(105 + float64(i)), PayAtHit: true}
		book.Trades = append(book.Trades, pricing.Trade{Notional: 1, Product: touch})
	}
	return book
}

func assertHostsBits(t *testing.T, s sim.Simulator, book pricing.Book, o pricing.Options) {
	t.Helper()
	got, err := pricing.Price(t.Context(), s, book, o)
	assert.Equal(t, []any{check.Must(pricing.Price(t.Context(), host, book, o)), nil}, []any{got, err})
}

// afterChecks drops the calls of the checks, whose walks have at most two blocks.
func afterChecks(log calls) calls {
	return log[slices.IndexFunc(log, func(c call) bool {
		return c.function == "cuLaunchKernel" && strings.HasPrefix(c.details[0], "walk_") && c.number(1) > 2
	}):]
}

func TestKnownAnswersOnOneDevice(t *testing.T) {
	onDriver(t, func() {
		require.Equal(t, identity.Known(), check.Must(identity.Answers(t.Context(), openWith(t, gpu.Options{CheckAll: true}), 6)))
	}, func(log calls) {
		launched := map[string]bool{}
		for _, c := range log.to("cuLaunchKernel") {
			launched[c.details[0]] = true
		}
		for _, name := range probe.Names() {
			assert.True(t, launched["apply_"+name], name)
		}
		assert.Less(t, len(log.to("cuMemAlloc")), len(log.to("cuMemcpyHtoD"))/10, "the buffer is reused")
	})
}

func TestKnownAnswersOnThreeDevicesInAnotherOrder(t *testing.T) {
	onDriver(t, func() {
		s := open(t)
		require.Len(t, s.Devices(), 3)
		require.Equal(t, identity.Known(), check.Must(identity.Answers(t.Context(), s, 4)))
	}, func(log calls) {
		busy := map[int]bool{}
		for _, c := range log.walks() {
			busy[c.device] = busy[c.device] || c.number(1) == 1 // the checks' walks have two blocks
		}
		assert.Equal(t, map[int]bool{0: true, 1: true, 2: true}, busy)
	}, "DEVICES=3", "MULTIPROCESSORS=1", "SEED=2", "CAPABILITY=50", "VERSION=11000")
}

func TestLaunchesAreShortAndOnlyTotalsComeBack(t *testing.T) {
	onDriver(t, func() {
		assertHostsBits(t, open(t), touches(20), pricing.Options{Paths: 700, StepsPerYear: 300})
	}, func(log calls) {
		log = afterChecks(log)
		launches := log.walks()
		assert.GreaterOrEqual(t, len(launches), 300/64)
		for _, c := range launches {
			assert.Less(t, c.number(3)/(3*256), 64*2000, "instructions for each thread")
		}
		assert.Less(t, log.bytes("cuMemcpyDtoH"), 20*2*12, "two exact totals for each trade")
	})
}

func TestALargeCardIsFilled(t *testing.T) {
	onDriver(t, func() {
		option := pricing.Vanilla{Option: market.Put, Strike: 100, Expiry: 1}
		book := pricing.Book{Market: today, Model: heston, Trades: []pricing.Trade{{Notional: 1, Product: option}}}
		assertHostsBits(t, open(t), book, pricing.Options{Paths: 108 * 4 * 256, StepsPerYear: 1})
	}, func(log calls) {
		assert.Equal(t, 108*4, afterChecks(log)[0].number(1))
	}, "MULTIPROCESSORS=108")
}

func TestBatchesShrinkToFitTheMemory(t *testing.T) {
	onDriver(t, func() {
		assertHostsBits(t, open(t), touches(20), pricing.Options{Paths: 5000, StepsPerYear: 24})
	}, func(log calls) {
		for _, c := range log.walks() {
			assert.LessOrEqual(t, c.number(1), 8, "of the 20 chunks")
		}
	}, "MEMORY=500000")
}

func TestOverflowIsTheSameErrorAsOnTheHost(t *testing.T) {
	onDriver(t, func() {
		book := pricing.Book{Market: today, Model: heston}
		for _, strike := range []float64{1e200, 1e30, 100} {
			book.Trades = append(book.Trades, pricing.Trade{Notional: 1, Product: pricing.Vanilla{Option: market.Put, Strike: strike, Expiry: 1}})
		}
		for _, rebate := range []float64{-3, 1e-35, 1e-70, 1e-300} { // down through the last limb
			option := pricing.KnockOut{Option: market.Call, Strike: 200, Expiry: 1, Barrier: pricing.Up(110), Rebate: rebate}
			book.Trades = append(book.Trades, pricing.Trade{Notional: 1, Product: option})
		}
		assertHostsBits(t, open(t), book, pricing.Options{Paths: 300, StepsPerYear: 16})
	}, nil)
}

func TestPathsAreTheHosts(t *testing.T) {
	onDriver(t, func() {
		paths := func(s sim.Simulator) (all []float64) {
			o := pricing.Options{Paths: 20_001, StepsPerYear: 4}
			require.NoError(t, pricing.EachPath(t.Context(), s, today, heston, []float64{0.1, 0.5, 1}, o,
				func(spots []float64) { all = append(all, spots...) }))
			return all
		}
		assert.True(t, slices.Equal(paths(host), paths(open(t))))
	}, nil, "DEVICES=2", "MULTIPROCESSORS=1")
}

func TestJointProgramsAreTheHostsOnTwoDevices(t *testing.T) {
	onDriver(t, func() { require.NoError(t, probe.Joint(t.Context(), open(t))) }, func(log calls) {
		assert.Len(t, log.naming("cuModuleGetFunction", "follow_joint"), 2)
		assert.Empty(t, log.naming("cuModuleGetFunction", "walk_"))
	}, "DEVICES=2", "MULTIPROCESSORS=1")
}

func TestManyGoroutinesShareTwoDevices(t *testing.T) {
	onDriver(t, func() {
		s := open(t)
		var group sync.WaitGroup
		for i := range 12 {
			group.Go(func() {
				assertHostsBits(t, s, touches(1+i), pricing.Options{Paths: int64(100 * (i + 1)), Seed: uint64(i), StepsPerYear: 24})
			})
		}
		group.Wait()
	}, nil, "DEVICES=2")
}

// Left alone, this run would take years.
func TestACancelledRunLeavesTheDeviceUsable(t *testing.T) {
	onDriver(t, func() {
		s := open(t)
		ctx, cancel := context.WithCancel(t.Context())
		_, err := pricing.Price(ctx, s, touches(1), pricing.Options{Paths: 1 << 37, StepsPerYear: 100_000, Progress: func(float64) { cancel() }})
		require.ErrorIs(t, err, context.Canceled)
		assertHostsBits(t, s, touches(1), pricing.Options{Paths: 100})

		require.NoError(t, s.Close())
		_, err = pricing.Price(t.Context(), s, touches(1), pricing.Options{})
		require.ErrorContains(t, err, "closed")
	}, nil, "MULTIPROCESSORS=1")
}

func TestABadDeviceIsSkippedUnlessItIsAskedFor(t *testing.T) {
	onDriver(t, func() {
		var skipped error
		s := check.Must(gpu.Open(gpu.Options{Skipped: func(reason error) { skipped = reason }}))
		assert.Equal(t, "device 1 (Emulated device 1, sm_80)", strings.Join(s.Devices(), ";"))
		require.ErrorContains(t, skipped, "device 0 (Emulated device 0, sm_80): kernel ")
		require.NoError(t, s.Close())
		for want, devices := range map[string][]int{"bits differ": {0, 1}, "no device 2": {2}} {
			_, err := gpu.Open(gpu.Options{Devices: devices})
			require.ErrorContains(t, err, want)
		}
	}, nil, "DEVICES=2", "PATCH="+wrongConstant+":0")
}
