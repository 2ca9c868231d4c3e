package cpu

import (
	"context"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// runJoint is runChunk for a joint program, whose ops do all the moving.
func (t *tile) runJoint(ctx context.Context, offset int64) {
	t.noise.seek(uint64(t.batch.First + offset))
	t.paths = int(min(program.Chunk, t.batch.Count-offset))
	t.slots.reset()
	for i := range t.program.Steps {
		if ctx.Err() != nil {
			return
		}
		t.noise.draw(i)
		t.slots.runEach(t.slots.steps[i].ops)
		if t.totals != nil {
			t.pay(i)
		} else {
			t.record(t.program.Steps[i].Payoffs, t.samples[offset*int64(t.program.Outputs):])
		}
	}
	t.done.Add(int64(t.paths))
}

func (t *tile) record(payoffs []program.Payoff, samples []float64) {
	for i := range payoffs {
		output := payoffs[i].Output
		t.slots.runEach(t.slots.before[output])
		t.slots.run(&t.slots.payoffs[output])
		copy(samples[output*program.Chunk:][:program.Chunk], t.slots.columns[program.Payment])
	}
}
