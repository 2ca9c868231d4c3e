package flow

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/run/shard"
	"github.com/lockstep-mc/lockstep/sim"
)

func (in taskInput) String() string {
	return fmt.Sprintf("task %d of %s/%.8s", in.Task, in.Shelf.Name, in.Plan)
}

func (p plan) task(task int) (name string, share shard.Share, err error) {
	index := task
	for _, b := range p.Bundles {
		if index < b.Shares {
			return b.Name, shard.Share{Index: index, Count: b.Shares}, nil
		}
		index -= b.Shares
	}
	return "", share, final(hopeless, fmt.Errorf("the plan has no task %d", task))
}

// latest keeps what was last made of a file, since tasks that follow each other mostly have the same.
type latest[T any] struct {
	name  string // which is a hash of its contents
	value T
}

func (l *latest[T]) get(name string, fetch func() ([]byte, error), parse func([]byte) (T, error)) (value T, err error) {
	if l.name == name {
		return l.value, nil
	}
	*l = latest[T]{}
	data, err := fetch()
	if err != nil {
		return value, err
	}
	value, err = parse(data)
	if err == nil {
		*l = latest[T]{name, value}
	}
	return value, err
}

func parsePlan(data []byte) (p plan, err error) {
	err = json.Unmarshal(data, &p)
	return p, err
}

func parseBundle(data []byte) ([]shard.Run, error) {
	var packed []packedRun
	err := gob.NewDecoder(bytes.NewReader(data)).Decode(&packed)
	runs := make([]shard.Run, len(packed))
	for i := 0; i < len(runs) && err == nil; i++ {
		runs[i], err = packed[i].unpack()
	}
	return runs, err
}

// runTask returns the backend's name. Its sums are the same on any worker, so it may be done twice.
func (w *Worker) runTask(ctx context.Context, simulator sim.Simulator, in taskInput) (string, error) {
	p, err := w.lastPlan.get(in.Plan, func() ([]byte, error) { return in.Shelf.Unpack(ctx, w.Client, in.Plan) }, parsePlan)
	if err != nil {
		return "", err
	}
	name, share, err := p.task(in.Task)
	if err != nil {
		return "", err
	}
	runs, err := w.lastBundle.get(name, func() ([]byte, error) { return in.Shelf.Unpack(ctx, w.Client, name) }, parseBundle)
	if err != nil {
		return "", err
	}
	var sums bytes.Buffer
	records := shard.NewWriter(&sums)
	for _, run := range runs {
		if err := records.Simulate(ctx, simulator, run, share); err != nil {
			return "", err
		}
	}
	if err := records.Flush(); err != nil {
		return "", err
	}
	return simulator.Name(), in.Shelf.Put(ctx, w.Client, sumsName(in.Plan, in.Task), sums.Bytes())
}
