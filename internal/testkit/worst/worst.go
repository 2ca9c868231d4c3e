// Package worst lets a test report the largest error that it met, for the manual's figures.
package worst

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

// Error is the largest error of one kind so far.
type Error struct {
	limit, size float64
	where       string
}

// Of starts from none, and logs the largest at the end of the test.
func Of(t *testing.T, what string, limit float64) *Error {
	t.Helper()
	e := &Error{limit: limit}
	t.Cleanup(func() {
		t.Helper()
		t.Logf("worst %s: %.2g (limit %.2g) at %s", what, e.size, limit, e.where)
	})
	return e
}

// Add fails the test if an error is over the limit in size, or is NaN.
func (e *Error) Add(t assert.TestingT, err float64, where ...any) {
	if h, ok := t.(interface{ Helper() }); ok {
		h.Helper()
	}
	if size := math.Abs(err); !(size <= e.limit) {
		assert.Fail(t, fmt.Sprintf("an error of %.3g is over the limit of %.3g at %v", err, e.limit, where))
	} else if size >= e.size {
		e.size, e.where = size, fmt.Sprintf("%v", where)
	}
}
