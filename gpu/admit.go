//go:build cuda && linux && cgo

package gpu

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// use is what a call needs of the PTX, beyond what every device has from the start.
type use struct {
	model       string
	tally       string // for a swarm
	single      bool
	derivatives bool
	joint       bool // with no model, since one entry has them all
}

func useOf(p *program.Program) use {
	return use{model: p.Kernel, single: p.Single, derivatives: p.Inside != 0, joint: p.IsJoint()}
}

// entry is that of the model's walk.
func (u use) entry() string {
	if u.single {
		return "walkSingle_" + u.model
	}
	return "walk_" + u.model
}

// followOps is the entry for the ops of a program with derivatives, but for those derived from its model.
const followOps = "follow_ops"

func (u use) followEntry() string { return "follow_" + u.model }

// admission is the loading and checking of a use on all the devices. The calls that need it wait for the first to do it.
type admission struct {
	done chan struct{}
	err  error
}

// admit returns the devices that are in use, each of which has passed its check of the use.
func (s *simulator) admit(ctx context.Context, u use) ([]*device, error) {
	s.mutex.Lock()
	a := s.admissions[u]
	if a == nil {
		a = &admission{done: make(chan struct{})}
		s.admissions[u] = a
		devices := s.devices
		// A compilation cannot be stopped, so it goes on by itself if the call is cancelled.
		s.admitting.Go(func() {
			defer close(a.done)
			a.err = s.tryOn(devices, u)
		})
	}
	s.mutex.Unlock()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-a.done:
		return s.inUse(), a.err
	}
}

// tryOn leaves out from now on the devices that fail, if the work can go on without them. If not, a later call tries again.
func (s *simulator) tryOn(devices []*device, u use) error {
	passed, refusals := sideBySide(devices, nil, func(d *device) error { return s.check(d, u) })
	s.mutex.Lock()
	left := slices.DeleteFunc(passed, func(d *device) bool { return !slices.Contains(s.devices, d) })
	err := s.options.accept(left, refusals)
	if err == nil {
		s.devices = left
	} else {
		delete(s.admissions, u)
	}
	s.mutex.Unlock()
	if err == nil {
		s.options.tellOf(refusals)
	}
	return err
}

func (s *simulator) inUse() []*device {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.devices
}
