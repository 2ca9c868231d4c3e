// Package flow prices a job on Temporal.
//
// The job's underlyings are dealt into lots. One activity calibrates a lot and compiles it to programs, which it puts on
// the job's shelf in bundles. A task is an activity that runs a bundle on a share of the paths, and shelves the sums.
// Whoever wants the results merges those. So the workflows see only names, whatever the size of the book.
package flow

import (
	"fmt"
	"time"

	"github.com/lockstep-mc/lockstep/grid/internal/shelf"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// protocol must be raised with any change to the workflows, to what they pass or shelve, or to the meaning of a program.
const protocol = 8

// Dialect is what a submitter and a worker must have in common.
var Dialect = fmt.Sprintf("engine-%s.%d", program.Engine, protocol)

// taskQueue has the dialect in its name, so a worker is never offered work in another, and wastes none of its attempts.
func taskQueue(queue string) string { return queue + "@" + Dialect }

// The names of the workflows and activities.
const (
	jobWorkflow   = "lockstep-job"
	tasksWorkflow = "lockstep-tasks"
	planActivity  = "lockstep-plan"
	taskActivity  = "lockstep-task"
)

// The types of the errors that are not retried.
const (
	badInput = "BadInput"
	hopeless = "Failed"
)

// The keys of the workflows' memos, from which the status is read with no worker's help.
const (
	orderMemo = "order"
	tasksMemo = "tasks" // of a job, those planned so far; of a range, those that it has not scheduled yet
)

// terms are what every step of a job needs.
type terms struct {
	Shelf    shelf.Shelf
	Patience time.Duration // with a worker that has gone silent
}

type jobInput struct {
	terms
	Dialect     string
	Order       string // on the shelf
	Underlyings int
	TaskSeconds float64 // zero to let the job's size decide
}

type jobOutput struct {
	Shelf    shelf.Shelf
	Dialect  string
	Plans    []string // on the shelf, by lot
	Backends []string
}

type planInput struct {
	jobInput
	Lot, Lots int
}

type planOutput struct {
	Plan    string
	Tasks   int
	Backend string
}

// plan is what a lot has been compiled to. Its tasks are numbered through the shares of each bundle in turn.
type plan struct {
	Recipe  string
	Bundles []bundle
}

type bundle struct {
	Name         string
	Runs, Shares int
}

// taskRange is some of a plan's tasks.
type taskRange struct {
	terms
	Plan     string
	From, To int
	Backends []string // that have run its earlier tasks
}

type taskInput struct {
	terms
	Plan string
	Task int
}

func sumsName(plan string, task int) string { return fmt.Sprintf("%s/%d", plan, task) }
