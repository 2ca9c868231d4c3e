package flow

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/grid/internal/gridtest"
	"github.com/lockstep-mc/lockstep/grid/internal/order"
	"github.com/lockstep-mc/lockstep/grid/internal/shelf"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/run/shard"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/sim"
)

var host = check.Must(cpu.New(cpu.Options{}))

func orderOf(job string, flags ...string) order.Order {
	return order.Order{Path: "job.yaml", Flags: flags, Files: map[string][]byte{"job.yaml": []byte(job)}}
}

func load(o order.Order) order.Loaded {
	loaded, _, err := o.Load()
	return check.Must(loaded, err)
}

func submit(t testing.TB, c client.Client, o order.Order, taskSeconds float64) Job {
	t.Helper()
	j, _, err := Submit(t.Context(), c, Submission{
		Order:       o,
		Underlyings: load(o).Start.Underlyings,
		Queue:       "q",
		Timeout:     5 * time.Minute,
		Patience:    time.Minute,
		TaskSeconds: taskSeconds,
	})
	require.NoError(t, err)
	return j
}

// work runs a worker until it fails or the test ends.
func work(t testing.TB, c client.Client, s sim.Simulator) <-chan error {
	ended := make(chan error, 1)
	var running sync.WaitGroup
	running.Go(func() {
		ended <- (&Worker{Client: c, Simulator: s, Queue: "q", Say: func(string) {}}).Run(t.Context())
	})
	t.Cleanup(running.Wait)
	return ended
}

func requireSameAsAlone(t testing.TB, o order.Order, got *result.Prices) {
	t.Helper()
	j := load(o)
	want, err := j.Run.Price(t.Context(), host)
	require.NoError(t, err)
	want.Warnings = slices.Concat(j.Start.Warnings, j.Run.TakeWarnings())
	var wanted, gotten strings.Builder
	require.NoError(t, errors.Join(report.Prices(want).JSON(&wanted), report.Prices(*got).JSON(&gotten)))
	require.Equal(t, wanted.String(), gotten.String())
}

const slv = `
market: {spot: 1.1, domestic: 1%, vols: [{expiry: 0.1, atm: 10%, rr25: -1%, bf25: 0.3%}]}
model: {type: slv, particles: 2000}
trades: [{id: a, type: one-touch, barrier_type: up, barrier: 1.13, expiry: 0.1, pay: hit}]
simulation: {paths: 4096}`

// flakyBackend counts the calibrations, and fails those after the first few.
type flakyBackend struct {
	sim.Simulator
	calls atomic.Int64
	sound int64
}

func (s *flakyBackend) Steer(ctx context.Context, swarm *program.Swarm, b program.Batch) error {
	if s.calls.Add(1) > s.sound {
		return errors.New("the device fell off the bus")
	}
	return s.Simulator.Steer(ctx, swarm, b)
}

func TestEachCalibrationIsDoneOnceHoweverManyTasksThereAre(t *testing.T) {
	_, c := gridtest.Server(t)
	counted, o := &flakyBackend{Simulator: host, sound: 100}, orderOf(slv, "--greeks=vega")
	work(t, c, counted)
	work(t, c, counted)
	j := submit(t, c, o, 1e-4)
	requireSameAsAlone(t, o, check.Must(j.Results(t.Context())))
	assert.Greater(t, check.Must(j.Status(t.Context())).Tasks, 10)
	assert.EqualValues(t, 4, counted.calls.Load(), "today's, and three smaller ones for its derivative: unmoved, and one either way")
}

func TestABackendThatFailsInARefitEndsItsWorkerAndSpoilsNoFigure(t *testing.T) {
	_, c := gridtest.Server(t)
	o := orderOf(slv, "--greeks=vega")
	j := submit(t, c, o, 0)
	require.ErrorContains(t, <-work(t, c, &flakyBackend{Simulator: host, sound: 1}), "the backend failed: the device fell off")
	retries := check.Must(j.Status(t.Context())).Retries
	assert.Equal(t, []string{"attempt 2 of 10, after: the backend failed: the device fell off the bus"}, retries)
	work(t, c, host)
	requireSameAsAlone(t, o, check.Must(j.Results(t.Context())))
}

func TestMoreUnderlyingsThanLots(t *testing.T) {
	var underlyings, trades strings.Builder
	for i := range mostLots + 20 {
		fmt.Fprintf(&underlyings, "  u%d: {market: {spot: %d, domestic: 1%%}, model: {type: black-scholes, vol: 20%%}}\n", i, 100+i)
		if i%10 == 7 { // and most have no trades
			fmt.Fprintf(&trades, "  - {id: t%d, underlying: u%d, type: vanilla, option: call, strike: 100, expiry: 0.01}\n", i, mostLots+19-i)
		}
	}
	_, c := gridtest.Server(t)
	work(t, c, host)
	work(t, c, host)
	o := orderOf("underlyings:\n"+underlyings.String()+"trades:\n"+trades.String(), "--paths=1024")
	requireSameAsAlone(t, o, check.Must(submit(t, c, o, 0).Results(t.Context())))
}

func TestJointTradesAndEarlyExercise(t *testing.T) {
	_, c := gridtest.Server(t)
	work(t, c, host)
	work(t, c, host)
	job := check.Must(os.ReadFile("../../../internal/run/shard/testdata/joint.yaml"))
	// The joint trades' worker must finish this calibration too.
	withLeverage := strings.Replace(string(job), "{type: sabr, beta: 1}", "{type: slv, particles: 1000}", 1)
	o := orderOf(withLeverage, "--by-correlation", "--dual-bound")
	requireSameAsAlone(t, o, check.Must(submit(t, c, o, 0).Results(t.Context())))
}

// The activities are stand-ins, so that there can be more tasks than one workflow may have pending, or have in its history.
func TestThousandsOfTasksAreEachRunOnce(t *testing.T) {
	const tasks = 2*tasksAtOnce + 100
	_, c := gridtest.Server(t)
	var runs [tasks]atomic.Int64
	w := worker.New(c, "q", worker.Options{})
	w.RegisterWorkflowWithOptions(runJob, workflow.RegisterOptions{Name: jobWorkflow})
	w.RegisterWorkflowWithOptions(runTasks, workflow.RegisterOptions{Name: tasksWorkflow})
	plan := func(planInput) (planOutput, error) { return planOutput{Tasks: tasks, Backend: "go"}, nil }
	w.RegisterActivityWithOptions(plan, activity.RegisterOptions{Name: planActivity})
	w.RegisterActivityWithOptions(func(in taskInput) (string, error) {
		runs[in.Task].Add(1)
		return fmt.Sprint("b", in.Task/tasksAtOnce), nil
	}, activity.RegisterOptions{Name: taskActivity})
	require.NoError(t, w.Start())
	defer w.Stop()

	options, given := client.StartWorkflowOptions{TaskQueue: "q"}, terms{shelf.Shelf{Name: "s", Keep: time.Hour}, time.Minute}
	var out jobOutput
	wholeJob := check.Must(c.ExecuteWorkflow(t.Context(), options, jobWorkflow, jobInput{terms: given, Underlyings: 1}))
	require.NoError(t, wholeJob.Get(t.Context(), &out))
	assert.Equal(t, []string{"b0", "b1", "b2", "go"}, out.Backends)
	var backends []string
	longRange := check.Must(c.ExecuteWorkflow(t.Context(), options, tasksWorkflow, taskRange{terms: given, From: 1000, To: tasks}))
	require.NoError(t, longRange.Get(t.Context(), &backends))
	assert.Equal(t, []string{"b1", "b2"}, backends, "from a range that is too long for one history")
	for i := range runs {
		require.EqualValues(t, min(2, 1+i/1000), runs[i].Load(), i)
	}
}

func TestBundlesHaveEveryRunAndTasksEveryShare(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		b := &bundler{
			Writer:      shard.NewWriter(io.Discard),
			lots:        rapid.IntRange(1, 9).Draw(t, "lots"),
			taskSeconds: rapid.SampledFrom([]float64{0, 1e-9, 3}).Draw(t, "seconds"),
		}
		b.pack = func(context.Context, []byte) (string, error) { return fmt.Sprint(len(b.bundles)), nil }
		outputs, paths := rapid.SliceOf(rapid.IntRange(1, mostOutputs)).Draw(t, "outputs"), rapid.Int64Range(2, 1<<30).Draw(t, "paths")
		for _, n := range outputs {
			require.NoError(t, b.Run(context.Background(), &program.Program{Outputs: n}, program.Batch{Count: paths}))
		}
		tasks, runs, task := check.Must(b.finish(context.Background())), 0, 0
		for i, each := range b.bundles {
			require.Less(t, b.sizes[i].outputs, 2*mostOutputs)
			require.LessOrEqual(t, int64(each.Shares), min(mostShares, 1+paths/program.Chunk))
			name, share, err := plan{Bundles: b.bundles}.task(task + each.Shares - 1)
			require.Equal(t, []any{each.Name, shard.Share{Index: each.Shares - 1, Count: each.Shares}, nil}, []any{name, share, err})
			runs, task = runs+each.Runs, task+each.Shares
		}
		require.Equal(t, []int{len(outputs), task}, []int{runs, tasks})
	})
}

// Workers of two releases may share a job only if a program means the same to both.
func TestTheDialectChangesWithThePrograms(t *testing.T) {
	var digests []string
	for _, o := range []order.Order{
		{Path: "../../../internal/run/shard/testdata/job.yaml", Flags: []string{"--greeks", "--sampler=sobol"}},
		{Path: "../../../examples/rates/hull-white.yaml"},
		orderOf(slv),
		{Path: "../../../internal/run/shard/testdata/joint.yaml", Flags: []string{"--greeks=delta,vega"}},
	} {
		j, hash := load(o), sha256.New()
		b := &bundler{Writer: shard.NewWriter(io.Discard), lots: 1, taskSeconds: 1e9}
		require.NoError(t, b.addLot(t.Context(), host, j, 0))
		for _, run := range b.open {
			hash.Write(run.Program)
		}
		digests = append(digests, fmt.Sprintf("%.4x", hash.Sum(nil)))
	}
	known := map[string][]string{ // those before 8.8 did not record the joint job
		"engine-2.1": {"0a994ed6", "561ec2f0", "dac7f185"},
		"engine-3.2": {"83109e4c", "561ec2f0", "dac7f185"},
		"engine-4.3": {"7d5f8c8a", "964b771b", "827ced55"},
		"engine-5.4": {"0676001c", "e119cf21", "1294516d"},
		"engine-6.5": {"378730b4", "c064f3ea", "4306da10"},
		"engine-7.5": {"378730b4", "c064f3ea", "4306da10"},
		"engine-7.6": {"e36f2d92", "4947e560", "cb2f8030"},
		"engine-8.6": {"e36f2d92", "4947e560", "cb2f8030"},
		"engine-8.7": {"e36f2d92", "4947e560", "cb2f8030"},
		"engine-8.8": {"e36f2d92", "4947e560", "cb2f8030", "c911671d"},
		"engine-9.8": {"e36f2d92", "4947e560", "cb2f8030", "c911671d"},
	}
	assert.True(t, slices.Equal(known[Dialect], digests), "the programs are now %q; raise protocol, and add them here", digests)
}

// BenchmarkTask gives the overheads of a task, from a job whose tasks have one chunk each.
func BenchmarkTask(b *testing.B) {
	server, c := gridtest.Server(b)
	work(b, c, host)
	const job = "{market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 0.1}, " +
		"trades: [{id: a, type: vanilla, option: call, strike: 1, expiry: 0.01}]}"
	tasks := 0
	for b.Loop() {
		o := orderOf(job, "--paths=65536", fmt.Sprint("--seed=", tasks))
		j := submit(b, c, o, 1e-9)
		check.Must(j.Results(b.Context()))
		tasks += check.Must(j.Status(b.Context())).Tasks
	}
	b.ReportMetric(1e3*b.Elapsed().Seconds()/float64(tasks), "ms/task")
	server.Stop()
	b.ReportMetric(1e3*server.ProcessorTime().Seconds()/float64(tasks), "server-ms/task")
}
