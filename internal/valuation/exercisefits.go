package valuation

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
)

// mostFitters bounds the tapes that are in memory at once.
const mostFitters = 8

// fitAhead gives some tasks their exercise rules side by side, since a regression runs on the host and on one thread.
// Placing a task still fits any that this has not, and meets its errors again.
func (p *planner) fitAhead(tasks []*task) error {
	threads := runtime.GOMAXPROCS(0)
	if s, says := p.simulator.(interface{ Threads() int }); says {
		threads = s.Threads()
	}
	if threads == 1 || p.survey != nil {
		return nil
	}
	var prices, others []*task
	for _, t := range tasks {
		switch {
		case t.contract == nil || !hasExercise(t.contract) || t.rules != nil || t.world.err != nil:
		case t.base == nil:
			prices = append(prices, t)
		default:
			others = append(others, t)
		}
	}
	var workers crew.Crew
	var turn sync.Mutex                               // at the planner and the worlds
	for _, round := range [][]*task{prices, others} { // since the others follow their prices' timelines
		var taken atomic.Int64
		for range min(threads, mostFitters, len(round)) {
			workers.Go(func() {
				var desk scriptDesk
				for i := int(taken.Add(1)) - 1; i < len(round) && p.ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
					p.fitInTurn(round[i], &desk, &turn)
				}
			})
		}
		workers.Wait()
	}
	return workers.Err()
}

func (p *planner) fitInTurn(t *task, desk *scriptDesk, turn *sync.Mutex) {
	turn.Lock()
	defer turn.Unlock()
	if t.checkJoint() != nil || t.base != nil && t.base.rules == nil {
		return
	}
	b := desk.bind(t, false)
	if o := b.Outline(); len(o.Rights) == 0 || t.checkScript(o) != nil {
		return
	}
	if x, _, err := p.newExercise(t, b); err == nil {
		x.turn, t.timeline = turn, x.line
		_ = x.findRules()
	}
}

// outOfTurn does work that needs neither the planner nor a world.
func (x exercise) outOfTurn(work func()) {
	if x.turn != nil {
		x.turn.Unlock()
		defer x.turn.Lock()
	}
	work()
}

// inTurn does the other kind of work, within that.
func (x exercise) inTurn(work func()) {
	if x.turn != nil {
		x.turn.Lock()
		defer x.turn.Unlock()
	}
	work()
}
