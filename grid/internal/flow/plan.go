package flow

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"github.com/lockstep-mc/lockstep/grid/internal/order"
	"github.com/lockstep-mc/lockstep/grid/internal/shelf"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/shard"
	"github.com/lockstep-mc/lockstep/sim"
)

func (in planInput) String() string { return fmt.Sprintf("plan %d of %s", in.Lot, in.Shelf.Name) }

// keptJob spares a worker from reading a job again for each lot. Planning changes an underlying, so a lot is planned
// only once on each copy.
type keptJob struct {
	order.Loaded
	shelf   string
	planned map[int]bool
}

func unpackJSON(ctx context.Context, c client.Client, from shelf.Shelf, name string, into any) error {
	data, err := from.Unpack(ctx, c, name)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, into)
}

func final(kind string, err error) error {
	return temporal.NewNonRetryableApplicationError(err.Error(), kind, nil)
}

func (w *Worker) jobFor(ctx context.Context, in planInput) (order.Loaded, error) {
	kept := w.kept
	w.kept = nil
	if kept == nil || kept.shelf != in.Shelf.Name || kept.planned[in.Lot] {
		var o order.Order
		if err := unpackJSON(ctx, w.Client, in.Shelf, in.Order, &o); err != nil {
			return order.Loaded{}, err
		}
		if len(o.Files) == 0 { // so it would read the worker's own disk
			return order.Loaded{}, final(badInput, errors.New("the job came with no files"))
		}
		loaded, _, err := o.Load()
		if err != nil {
			return loaded, final(badInput, err)
		}
		kept = &keptJob{loaded, in.Shelf.Name, map[int]bool{}}
	}
	kept.planned[in.Lot] = true
	if len(kept.planned) < in.Lots {
		w.kept = kept
	}
	return kept.Loaded, nil
}

// plan calibrates a lot's underlyings, for their Greeks and scenarios too, and shelves their programs and recipe.
func (w *Worker) plan(ctx context.Context, simulator sim.Simulator, in planInput) (out planOutput, err error) {
	j, err := w.jobFor(ctx, in)
	if err != nil {
		return out, err
	}
	var recipe bytes.Buffer
	pack := func(ctx context.Context, data []byte) (string, error) { return in.Shelf.Pack(ctx, w.Client, data) }
	b := &bundler{Writer: shard.NewWriter(&recipe), pack: pack, taskSeconds: in.TaskSeconds, lots: in.Lots}
	if err := b.addLot(ctx, simulator, j, in.Lot); err != nil {
		return out, err
	}
	out.Tasks, err = b.finish(ctx)
	if err != nil {
		return out, err
	}
	p := plan{Bundles: b.bundles}
	p.Recipe, err = pack(ctx, recipe.Bytes())
	if err != nil {
		return out, err
	}
	data, _ := json.Marshal(p) // which has only text and integers
	out.Plan, err = pack(ctx, data)
	out.Backend = simulator.Name()
	return out, err
}

func (b *bundler) addLot(ctx context.Context, simulator sim.Simulator, j order.Loaded, lot int) error {
	if lot == 0 {
		if err := b.Book(j.Start); err != nil {
			return err
		}
	}
	for i := j.Start.Underlyings * lot / b.lots; i < j.Start.Underlyings*(lot+1)/b.lots; i++ {
		u, err := j.Run.WriteRecipe(ctx, simulator, i, b)
		switch {
		case b.err != nil:
			return b.err
		case errors.As(err, &run.Unusable{}):
			return final(badInput, err)
		case err != nil:
			return final(hopeless, err)
		}
		if err := b.Underlying(u); err != nil {
			return err
		}
	}
	return nil
}
