package flow

import (
	"fmt"
	"slices"
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"
)

// Temporal allows a workflow 2,000 pending activities and as many children, and warns from 10,240 events of its 51,200.
// An activity takes up to 6 events, and a child up to 9.
const (
	mostLots    = 500
	mostRanges  = 500
	tasksAtOnce = 1000
)

const mostAttempts = 10

func (t terms) forActivities(ctx workflow.Context) workflow.Context {
	return workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		StartToCloseTimeout: t.Shelf.Keep, HeartbeatTimeout: t.Patience, DisableEagerExecution: true,
		RetryPolicy: &temporal.RetryPolicy{MaximumInterval: time.Minute, MaximumAttempts: mostAttempts},
	})
}

func union(names []string, more ...string) []string {
	return slices.Compact(slices.Sorted(slices.Values(append(names, more...))))
}

// runJob starts a lot's tasks as soon as it is planned. Its first error ends it, and Temporal then ends its children.
func runJob(ctx workflow.Context, in jobInput) (out jobOutput, err error) {
	lots, tasks := min(in.Underlyings, mostLots), 0
	out = jobOutput{Shelf: in.Shelf, Dialect: in.Dialect, Plans: make([]string, lots)}
	steps, pending := workflow.NewSelector(ctx), 0
	await := func(step workflow.Future, then func(workflow.Future)) {
		pending++
		steps.AddFuture(step, then)
	}
	ranged := func(step workflow.Future) {
		var backends []string
		err = step.Get(ctx, &backends)
		out.Backends = union(out.Backends, backends...)
	}
	for lot := range lots {
		await(workflow.ExecuteActivity(in.forActivities(ctx), planActivity, planInput{in, lot, lots}), func(step workflow.Future) {
			var planned planOutput
			if err = step.Get(ctx, &planned); err != nil {
				return
			}
			out.Plans[lot], out.Backends, tasks = planned.Plan, union(out.Backends, planned.Backend), tasks+planned.Tasks
			ranges := min((planned.Tasks+tasksAtOnce-1)/tasksAtOnce, mostRanges/lots)
			for i := range ranges {
				child := workflow.WithChildOptions(ctx, workflow.ChildWorkflowOptions{WorkflowID: fmt.Sprintf("%s/tasks/%d.%d", in.Shelf.Name, lot, i)})
				own := taskRange{terms: in.terms, Plan: planned.Plan, From: planned.Tasks * i / ranges, To: planned.Tasks * (i + 1) / ranges}
				await(workflow.ExecuteChildWorkflow(child, tasksWorkflow, own), ranged)
			}
			err = workflow.UpsertMemo(ctx, map[string]any{tasksMemo: tasks})
		})
	}
	for ; pending > 0 && err == nil; pending-- {
		steps.Select(ctx)
	}
	return out, err
}

// runTasks returns the backends that took part. It goes on with a new history after each tasksAtOnce.
func runTasks(ctx workflow.Context, in taskRange) (backends []string, err error) {
	end, steps := min(in.To, in.From+tasksAtOnce), workflow.NewSelector(ctx)
	for task := in.From; task < end; task++ {
		future := workflow.ExecuteActivity(in.forActivities(ctx), taskActivity, taskInput{in.terms, in.Plan, task})
		steps.AddFuture(future, func(step workflow.Future) {
			var backend string
			err = step.Get(ctx, &backend)
			in.Backends = union(in.Backends, backend)
		})
	}
	for err = workflow.UpsertMemo(ctx, map[string]any{tasksMemo: in.To - end}); in.From < end && err == nil; in.From++ {
		steps.Select(ctx)
	}
	if err == nil && end < in.To {
		err = workflow.NewContinueAsNewError(ctx, tasksWorkflow, in)
	}
	return in.Backends, err
}
