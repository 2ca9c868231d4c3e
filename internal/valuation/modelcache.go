package valuation

import (
	"cmp"
	"context"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/models"
)

// modelCache keeps the models of a pure function. It is safe for concurrent use.
type modelCache[K comparable] struct {
	limit int // none if zero

	mutex  sync.Mutex
	models map[K]models.Model
	newest K
}

// get makes room by dropping the newest model. Scenarios come round in one order for each part of a book, so dropping the
// oldest would always drop the one that is needed next.
func (c *modelCache[K]) get(ctx context.Context, key K, fit func() (models.Model, error)) (models.Model, error) {
	c.mutex.Lock()
	model := c.models[key]
	c.mutex.Unlock()
	if model != nil {
		return model, nil
	}
	err := crew.Guard(func() (err error) {
		model, err = fit()
		return err
	})
	if err != nil || fault.IsNil(model) {
		return nil, cmp.Or(err, ctx.Err(), fault.In("vol", "the refit gave no model"))
	}
	model = descriptor.Unwrap(model)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.models == nil {
		c.models = map[K]models.Model{}
	}
	if c.limit > 0 && len(c.models) >= c.limit {
		delete(c.models, c.newest)
	}
	c.models[key], c.newest = model, key
	return model, nil
}
