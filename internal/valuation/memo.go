package valuation

import (
	"slices"
	"sync"
)

// memo is a position's figures on one state of its underlying.
type memo struct {
	mutex sync.Mutex
	on    *underlying
	kept  []remembered
}

type remembered struct {
	measure
	estimate
	withSpread bool
	heavyTail  string
}

// mostRemembered bounds a memo, should every call bring new scenarios.
const mostRemembered = 256

// isOwn is false of a pooled risk, which may be partly another trade's.
func (v *valued) isOwn(place int) bool { return v.pool == 0 || place == 0 }

// recall starts a pass with what is known of it, and reports whether that is all.
func (v *valued) recall(p pass, withSpread bool) bool {
	v.memo.mutex.Lock()
	defer v.memo.mutex.Unlock()
	v.pass, v.estimates, v.missing, v.heavyTails = p, make([]estimate, len(p.measures)), nil, nil
	for i, m := range v.measures {
		k := slices.IndexFunc(v.memo.kept, func(r remembered) bool { return r.measure == m && (r.withSpread || !withSpread) })
		if k < 0 || v.memo.on != v.on || !v.isOwn(i) {
			v.missing = append(v.missing, i)
		} else {
			v.estimates[i] = v.memo.kept[k].estimate
			v.noteTail(i, v.memo.kept[k].heavyTail)
		}
	}
	return len(v.missing) == 0
}

// remember keeps no errors, since they may be the simulator's.
func (v *valued) remember(withSpread bool) {
	v.memo.mutex.Lock()
	defer v.memo.mutex.Unlock()
	if v.memo.on != v.on || len(v.memo.kept) > max(mostRemembered, 2*len(v.asked.measures)) {
		v.memo.on, v.memo.kept = v.on, nil
	}
	for _, i := range v.missing {
		if i < len(v.estimates) && v.estimates[i].err == nil && v.isOwn(i) {
			v.memo.kept = append(v.memo.kept, remembered{v.measures[i], v.estimates[i], withSpread, v.tailOf(i)})
		}
	}
}
