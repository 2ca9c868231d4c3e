// Package crew runs goroutines whose panics become errors, since their caller could not recover them.
package crew

import (
	"fmt"
	"path"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
)

// Crew is a wait group that keeps the first panic of its workers.
type Crew struct {
	sync.WaitGroup
	failure atomic.Pointer[error]
}

// Go starts a worker.
func (c *Crew) Go(work func()) {
	c.WaitGroup.Go(func() {
		if err := Guard(func() error { work(); return nil }); err != nil {
			c.failure.CompareAndSwap(nil, &err)
		}
	})
}

// Err is nil until a worker has panicked.
func (c *Crew) Err() error {
	if err := c.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Guard returns the error of some work, or its panic.
func Guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a worker panicked at %s: %v", origin(), cause)
		}
	}()
	return work()
}

// origin names the line that panicked, which is the first on the stack that is not the runtime's.
func origin() string {
	var callers [16]uintptr
	const own = 3 // Callers, origin, and the deferred function
	frames := runtime.CallersFrames(callers[:runtime.Callers(own, callers[:])])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf("%s:%d", path.Base(frame.File), frame.Line)
		}
	}
}
