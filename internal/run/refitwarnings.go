package run

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
)

// refitWarnings collects those of the refits, which may come in any order and more than once.
type refitWarnings struct {
	mutex  sync.Mutex
	byMove map[refitKey]warning.Warning
}

type refitKey struct {
	move   string
	mended bool
}

// add keeps one of each kind for a move, since a Greek refits at many spots. That is the first by its text.
func (r *refitWarnings) add(move string, w warning.Warning) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.byMove == nil {
		r.byMove = map[refitKey]warning.Warning{}
	}
	key := refitKey{move, w.Code == warning.MendedShock}
	if kept, has := r.byMove[key]; !has || byText(w, kept) < 0 {
		r.byMove[key] = w
	}
}

func byText(a, b warning.Warning) int {
	return cmp.Or(cmp.Compare(a.Message, b.Message), cmp.Compare(a.Code, b.Code))
}

func (r *refitWarnings) take() []warning.Warning {
	if r == nil {
		return nil
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	defer clear(r.byMove)
	return slices.SortedFunc(maps.Values(r.byMove), byText)
}
