package flow

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/lockstep-mc/lockstep/internal/run/shard"
	"github.com/lockstep-mc/lockstep/sim"
)

// Worker does one thing at a time, on all of its simulator's threads.
type Worker struct {
	Client    client.Client
	Simulator sim.Simulator
	Queue     string
	Say       func(line string)

	stop       context.CancelCauseFunc
	busy       sync.Mutex // guards the rest
	kept       *keptJob
	lastPlan   latest[plan]
	lastBundle latest[[]shard.Run]
}

// Run works until the context ends, or until the simulator fails, since it would then fail every task that it took.
func (w *Worker) Run(ctx context.Context) error {
	running, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	w.stop = stop
	polling := worker.New(w.Client, taskQueue(w.Queue), worker.Options{
		MaxConcurrentActivityExecutionSize: 1, MaxConcurrentActivityTaskPollers: 1, OnFatalError: stop,
		MaxHeartbeatThrottleInterval: 5 * time.Second,  // a cancellation comes in the answer to one
		WorkerStopTimeout:            10 * time.Second, // for handing a task back
		DeadlockDetectionTimeout:     8 * time.Second,  // since a task keeps every core busy
	})
	polling.RegisterWorkflowWithOptions(runJob, workflow.RegisterOptions{Name: jobWorkflow})
	polling.RegisterWorkflowWithOptions(runTasks, workflow.RegisterOptions{Name: tasksWorkflow})
	polling.RegisterActivityWithOptions(withHeartbeat(w, w.plan), activity.RegisterOptions{Name: planActivity})
	polling.RegisterActivityWithOptions(withHeartbeat(w, w.runTask), activity.RegisterOptions{Name: taskActivity})
	if err := polling.Start(); err != nil {
		return err
	}
	w.Say(fmt.Sprintf("working for %s, on %s", taskQueue(w.Queue), w.Simulator.Name()))
	<-running.Done()
	polling.Stop()
	if ctx.Err() != nil {
		return nil
	}
	return context.Cause(running)
}

var errStopping = errors.New("the worker was stopped")

// withHeartbeat keeps an activity's heart beating, and ends it if the worker stops or its simulator fails. That is always
// worth another attempt, whatever the activity made of it.
func withHeartbeat[In fmt.Stringer, Out any](
	w *Worker, do func(context.Context, sim.Simulator, In) (Out, error),
) func(context.Context, In) (Out, error) {
	return func(outer context.Context, in In) (Out, error) {
		ctx, end := context.WithCancelCause(outer)
		defer end(nil)
		go func() {
			for beats := time.Tick(250 * time.Millisecond); ctx.Err() == nil; {
				select {
				case <-beats:
					activity.RecordHeartbeat(outer) // which the SDK thins out
				case <-activity.GetWorkerStopChannel(outer):
					end(errStopping)
				case <-ctx.Done():
				}
			}
		}()
		w.busy.Lock()
		defer w.busy.Unlock()
		w.Say(fmt.Sprint("started ", in))
		start := time.Now()
		// In a refit a simulator's error would otherwise become that of a figure.
		watched := sim.Wrap(w.Simulator, func(inner context.Context, _ sim.Call, work func(context.Context) error) error {
			err := work(inner)
			if err != nil && ctx.Err() == nil {
				failure := fmt.Errorf("the backend failed: %w", err)
				end(failure)
				w.stop(failure)
			}
			return err
		})
		out, err := do(ctx, watched, in)
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		if err != nil {
			w.Say(fmt.Sprintf("gave up %v: %v", in, err))
		} else {
			w.Say(fmt.Sprintf("finished %v in %.2f s", in, time.Since(start).Seconds()))
		}
		return out, err
	}
}
