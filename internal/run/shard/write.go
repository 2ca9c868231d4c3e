package shard

import (
	"cmp"
	"context"
	"io"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/sim"
)

// Job is what a shard is a share of.
type Job struct {
	Digest string
	Book   *recipe.Book
	// Plan is called once for each underlying.
	Plan func(ctx context.Context, simulator sim.Simulator, underlying int, sink recipe.Sink) (*recipe.Underlying, error)
}

// Write simulates a share of a job's paths. It returns the calibrations' warnings, which are in the first shard too.
func Write(ctx context.Context, to io.Writer, simulator sim.Simulator, j Job, share Share) (warnings []warning.Warning, err error) {
	lines := newLineWriter(to, header{format, Version, program.Engine, j.Digest, share})
	s := shareWriter{NewWriter(lines), simulator, share}
	if s.hasRecipe() {
		if err := s.Book(j.Book); err != nil {
			return nil, err
		}
	}
	for i := range j.Book.Underlyings {
		u, err := j.Plan(ctx, simulator, i, s)
		if err == nil && s.hasRecipe() {
			err = s.Underlying(u)
		}
		if err != nil {
			return warnings, err
		}
		warnings = append(warnings, u.Warnings...)
	}
	s.c.tag(endTag)
	s.c.text(new(simulator.Name()))
	if err := cmp.Or(ctx.Err(), s.Flush()); err != nil {
		return warnings, err
	}
	return warnings, lines.end()
}

type shareWriter struct {
	*Writer
	simulator sim.Simulator
	share     Share
}

func (s shareWriter) hasRecipe() bool { return s.share.Index == 0 }

func (s shareWriter) Run(ctx context.Context, p *program.Program, b program.Batch) error {
	r, _ := NewRun(p, b)
	return s.Simulate(ctx, s.simulator, r, s.share)
}

func (s shareWriter) Roster(r *recipe.Roster) error {
	if !s.hasRecipe() {
		return nil
	}
	return s.Writer.Roster(r)
}

func (s shareWriter) Sheet(sheet *recipe.Sheet) error {
	if !s.hasRecipe() {
		return nil
	}
	return s.Writer.Sheet(sheet)
}
