package valuation

import (
	"fmt"
	"reflect"
	"slices"
	"sync"
)

// memo is a position's figures on one state of its underlying.
type memo struct {
	mutex  sync.Mutex
	on     *underlying
	kept   []remembered
	misses int
}

type remembered struct {
	memoKey
	estimate
	withSpread bool
	heavyTail  string
}

// memoKey is a measure without its pointers, which last for one call.
type memoKey struct {
	measure
	joint string
}

func (m measure) memoKey() memoKey {
	key := memoKey{measure: m}
	if m.asset != nil {
		key.joint = fmt.Sprintf("%#v", *m.asset)
	} else if m.scenario != nil {
		key.joint = fmt.Sprintf("%#v", *m.scenario)
	}
	key.asset, key.scenario = nil, nil
	return key
}

// mostRemembered bounds a memo, should every call bring new scenarios.
const mostRemembered = 256

// hasFiguresOf reports whether what was found on another underlying holds on this one.
func (u *underlying) hasFiguresOf(other *underlying) bool {
	switch {
	case u == other:
		return true
	case other == nil:
		return false
	case u.joint != nil && other.joint != nil:
		return slices.EqualFunc(u.joint.assets, other.joint.assets, (*underlying).hasFiguresOf) &&
			reflect.DeepEqual(u.joint.Needs, other.joint.Needs)
	}
	return u.era.origin != nil && u.era == other.era
}

// isOwn is false of a pooled risk, which may be partly another trade's.
func (v *valued) isOwn(place int) bool { return v.pool == 0 || place == 0 }

// find starts at a place, since figures are mostly asked for in the order in which they were kept. It returns -1 for none.
func (m *memo) find(key memoKey, withSpread bool, from int) int {
	for i := range m.kept {
		k := (from + i) % len(m.kept)
		if r := &m.kept[k]; r.memoKey == key && (r.withSpread || !withSpread) {
			return k
		}
	}
	return -1
}

// recall starts a pass with what is known of it, and reports whether that is all.
func (v *valued) recall(p pass, withSpread bool) bool {
	v.memo.mutex.Lock()
	defer v.memo.mutex.Unlock()
	v.pass, v.estimates, v.missing, v.heavyTails = p, make([]estimate, len(p.measures)), nil, nil
	current, last := len(v.memo.kept) > 0 && v.on.hasFiguresOf(v.memo.on), 0
	for i, m := range v.measures {
		k := -1
		if current && v.isOwn(i) {
			k = v.memo.find(m.memoKey(), withSpread, last)
		}
		if k < 0 {
			v.missing = append(v.missing, i)
		} else {
			v.estimates[i], last = v.memo.kept[k].estimate, k
			v.noteTail(i, v.memo.kept[k].heavyTail)
		}
	}
	if len(v.missing) > 0 {
		v.memo.misses++
	}
	return len(v.missing) == 0
}

// remember keeps no errors, since they may be the simulator's.
func (v *valued) remember(withSpread bool) {
	v.memo.mutex.Lock()
	defer v.memo.mutex.Unlock()
	if !v.on.hasFiguresOf(v.memo.on) || len(v.memo.kept) > max(mostRemembered, 2*len(v.asked.measures)) {
		v.memo.kept = nil
	}
	v.memo.on = v.on
	for _, i := range v.missing {
		if i < len(v.estimates) && v.estimates[i].err == nil && v.isOwn(i) {
			v.memo.kept = append(v.memo.kept, remembered{v.measures[i].memoKey(), v.estimates[i], withSpread, v.tailOf(i)})
		}
	}
}

// forget is for a trade that must be simulated, for the sake of something that no memo keeps.
func (m *memo) forget() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.kept = nil
}

func (m *memo) copyFrom(other *memo) {
	other.mutex.Lock()
	defer other.mutex.Unlock()
	m.on, m.kept = other.on, slices.Clip(other.kept)
}
