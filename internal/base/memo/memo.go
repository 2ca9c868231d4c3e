// Package memo keeps the results of costly pure functions.
package memo

import "sync"

// Map works out each key's value once, however many goroutines ask. An error is not kept, since it may be a context's.
// The zero value is ready for use.
type Map[K comparable, V any] struct {
	mutex   sync.Mutex
	entries map[K]*entry[V]
}

type entry[V any] struct {
	sync.Mutex
	value V
	known bool
}

// Get returns the value of a key. The function may ask for other keys.
func (m *Map[K, V]) Get(key K, find func() (V, error)) (V, error) {
	m.mutex.Lock()
	if m.entries == nil {
		m.entries = map[K]*entry[V]{}
	}
	e := m.entries[key]
	if e == nil {
		e = &entry[V]{}
		m.entries[key] = e
	}
	m.mutex.Unlock()

	e.Lock()
	defer e.Unlock()
	if e.known {
		return e.value, nil
	}
	value, err := find()
	e.value, e.known = value, err == nil
	return value, err
}
