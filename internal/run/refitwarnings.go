package run

import (
	"maps"
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
)

// refitWarnings collects those of the refits, which may come in any order and more than once.
type refitWarnings struct {
	mutex sync.Mutex
	all   map[warning.Warning]bool
}

func (u *Underlying) warnOfRefit(move string, w warning.Warning) {
	r := u.ofRefits
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.all == nil {
		r.all = map[warning.Warning]bool{}
	}
	w.Refit = warning.Refit{Underlying: u.Name, Move: move}
	r.all[w] = true
}

func (r *refitWarnings) take() []warning.Warning {
	if r == nil {
		return nil
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	defer clear(r.all)
	return warning.OfEachRefit(slices.Collect(maps.Keys(r.all)))
}
