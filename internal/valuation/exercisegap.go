package valuation

import (
	"context"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/stopping"
)

// The outer paths are a share of the job's, within these bounds, or as many as some work allows. That is counted in the
// numbers that the inner paths would record.
const (
	pricedPerOuter         = 128
	fewestOuter, mostOuter = 16, 4096
	dualWork               = 1 << 30
)

// exerciseGap returns what the dual bound adds to a price that has been worked out (Andersen and Broadie 2004).
func (e engine) exerciseGap(ctx context.Context, price *task) *Estimate {
	gap, err := e.dualGap(ctx, *price)
	if err != nil {
		gap = estimate{err: err}
	}
	gap = gap.times(price.notional)
	return &Estimate{Value: gap.value, StdErr: gap.stdErr, Err: gap.err}
}

// dualGap takes a copy of the task, since it puts that on other paths.
func (e engine) dualGap(ctx context.Context, t task) (estimate, error) {
	e.Sampler = Philox // whose paths can part at any step
	p := e.newPlanner()
	p.ctx = ctx
	b := p.desk.bind(&t, false)
	if len(b.Outline().Rights) == 0 {
		return estimate{}, nil
	}
	x, _, err := p.newExercise(&t, b)
	if err != nil {
		return estimate{}, err
	}
	_, side := x.Date(1)
	work := 0
	for k := 1; k < x.Len(); k++ {
		if _, whose := x.Date(k); whose != side {
			return estimate{}, fault.Unsupported("type", "both the holder and the issuer may end this trade, so it has no dual bound")
		}
		work += x.Width(k)
	}
	if x.line != nil {
		x.line.stepAround(t.contract.Expiry)
		work = max(work, len(x.line.nodes))
	}
	outer := max(fewestOuter, min(mostOuter, e.paths()/pricedPerOuter, int64(dualWork/program.Chunk/x.Len()/max(1, work))))
	regrets, err := x.regrets(t.rules, int(outer))
	var mean, squares float64
	for _, r := range regrets {
		mean += r / float64(outer)
	}
	for _, r := range regrets {
		squares += numeric.Square(r - mean)
	}
	return estimate{value: float64(float64(side)*mean) + 0, stdErr: math.Sqrt(squares / float64(outer*(outer-1)))}, err
}

// regrets returns, for each outer path, the most that its owner could gain over the rules by knowing the path, once charged
// with the martingale of the rules' own value. That value comes from the inner paths that part from it at each date.
func (x exercise) regrets(rules []stopping.Rule, outer int) ([]float64, error) {
	most, forgone := make([]float64, outer), make([]float64, outer) // the second by using a right, where the rules do
	tape := payoff.Tape{Paths: outer * program.Chunk}
	for k := 1; k < x.Len(); k++ {
		time, _ := x.Date(k)
		read := x.RecordChoice(k, rules, &tape)
		if err := x.sample(&tape, dualSeed, time); err != nil {
			return nil, err
		}
		c := read()
		for i, gain := range innerMeans(c.Gains, time <= 0) {
			switch path := i * program.Chunk; {
			case c.Used[path] > 0:
				most[i], forgone[i] = max(most[i], forgone[i]), forgone[i]-gain
			case c.Open[path] > 0:
				most[i] = max(most[i], forgone[i]+gain)
			}
		}
	}
	for i := range most {
		most[i] = max(most[i], forgone[i])
	}
	return most, nil
}

// innerMeans leaves out each chunk's first path, which is the outer one. Today all the outer paths are one.
func innerMeans(values []float64, today bool) []float64 {
	means, all := make([]float64, len(values)/program.Chunk), 0.0
	for i := range means {
		for _, v := range values[i*program.Chunk+1 : (i+1)*program.Chunk] {
			means[i] += v
		}
		means[i] /= program.Chunk - 1
		all += means[i]
	}
	for i := 0; today && i < len(means); i++ {
		means[i] = all / float64(len(means))
	}
	return means
}
