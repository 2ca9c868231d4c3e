package flow

import (
	"context"
	"errors"
	"fmt"
	"io"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"
	"golang.org/x/sync/errgroup"

	"github.com/lockstep-mc/lockstep/grid/internal/shelf"
	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/run/shard"
)

const fetchesAtOnce = 8

// Results waits for the job, and merges its sums.
func (j Job) Results(ctx context.Context) (*result.Prices, error) {
	out, err := j.wait(ctx)
	if err != nil {
		return nil, err
	}
	if out.Dialect != Dialect {
		return nil, fmt.Errorf("%s was run by %s, and this is %s; fetch it with the release that submitted it", j.ID, out.Dialect, Dialect)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	f := &fetcher{ctx: ctx, client: j.client, shelf: out.Shelf, plans: out.Plans}
	lead := shard.NewStream("the recipe", f)
	results, err := shard.Combine(lead, f.sums)
	if err == nil {
		err = errors.Join(lead.Finish(), f.finishBundle())
	}
	if err != nil {
		return nil, err
	}
	results.Backend = shard.JoinBackends(out.Backends)
	return results, nil
}

// wait words a job's error without Temporal's wrappers.
func (j Job) wait(ctx context.Context) (out jobOutput, err error) {
	err = j.client.GetWorkflow(ctx, j.ID, j.runID).Get(ctx, &out)
	cause, failed := errors.AsType[*temporal.ApplicationError](err)
	switch inActivity := errors.As(err, new(*temporal.ActivityError)); {
	case failed && cause.Type() == badInput:
		err = BadInput{errors.New(cause.Message())}
	case failed && cause.Type() == hopeless:
		err = errors.New(cause.Message())
	case temporal.IsTerminatedError(err) || temporal.IsCanceledError(err):
		err = fmt.Errorf("%s was cancelled", j.ID)
	case temporal.IsTimeoutError(err) && inActivity:
		err = fmt.Errorf("%s failed: after %d attempts at one task, its worker went silent; it may have run out of memory", j.ID, mostAttempts)
	case temporal.IsTimeoutError(err):
		err = fmt.Errorf("%s did not finish within its --timeout", j.ID)
	case failed:
		err = fmt.Errorf("%s failed: after %d attempts at one task: %s", j.ID, mostAttempts, cause.Message())
	}
	return out, err
}

// fetcher reads the lots' recipes as one, and opens each bundle's sums when their turn comes.
type fetcher struct {
	ctx    context.Context
	client client.Client
	shelf  shelf.Shelf

	plans   []string // that are still to be read
	recipe  []byte   // likewise
	waiting []shelvedSums
	open    []*shard.Stream
	runs    int // left in those
}

type shelvedSums struct {
	bundle
	plan      string
	firstTask int
}

func (f *fetcher) Read(into []byte) (int, error) {
	for len(f.recipe) == 0 {
		if len(f.plans) == 0 {
			return 0, io.EOF
		}
		if err := f.nextPlan(); err != nil {
			return 0, err
		}
	}
	n := copy(into, f.recipe)
	f.recipe = f.recipe[n:]
	return n, nil
}

func (f *fetcher) nextPlan() (err error) {
	var p plan
	if err := unpackJSON(f.ctx, f.client, f.shelf, f.plans[0], &p); err != nil {
		return err
	}
	f.recipe, err = f.shelf.Unpack(f.ctx, f.client, p.Recipe)
	if err != nil {
		return err
	}
	task := 0
	for _, b := range p.Bundles {
		f.waiting, task = append(f.waiting, shelvedSums{b, f.plans[0], task}), task+b.Shares
	}
	f.plans = f.plans[1:]
	return nil
}

// sums returns the streams for the next run.
func (f *fetcher) sums() ([]*shard.Stream, error) {
	f.runs--
	if f.runs >= 0 {
		return f.open, nil
	}
	if err := f.finishBundle(); err != nil {
		return nil, err
	}
	if len(f.waiting) == 0 {
		return nil, errors.New("the recipe has more runs than its plans")
	}
	next := f.waiting[0]
	f.waiting, f.runs, f.open = f.waiting[1:], next.Runs-1, make([]*shard.Stream, next.Shares)
	var group errgroup.Group
	group.SetLimit(fetchesAtOnce)
	for i := range f.open {
		group.Go(func() error {
			return crew.Guard(func() error {
				name := sumsName(next.plan, next.firstTask+i)
				file, err := f.shelf.Open(f.ctx, f.client, name)
				f.open[i] = shard.NewStream(name, file)
				return err
			})
		})
	}
	return f.open, group.Wait()
}

func (f *fetcher) finishBundle() error {
	for _, s := range f.open {
		if err := s.Finish(); err != nil {
			return err
		}
	}
	return nil
}
