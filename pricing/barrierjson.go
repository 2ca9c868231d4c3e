package pricing

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

type barrierJSON struct {
	Lower   *float64    `json:"lower,omitempty"`
	Upper   *float64    `json:"upper,omitempty"`
	PerYear *int        `json:"observed,omitempty"`
	Times   *[]float64  `json:"observed_at,omitempty"`
	Window  *[2]float64 `json:"window,omitempty"`
	Until   *float64    `json:"until,omitempty"`
	HitAt   *float64    `json:"hit_at,omitempty"`
	NotHit  bool        `json:"not_hit,omitempty"`
}

func pointerIf[T any](given bool, value T) *T {
	if !given {
		return nil
	}
	return &value
}

// MarshalJSON writes the levels as lower and upper, and what each method has set as observed, observed_at, window,
// until, hit_at and not_hit.
func (b Barrier) MarshalJSON() ([]byte, error) {
	t := b.terms
	return json.Marshal(barrierJSON{
		Lower:   pointerIf(t.HasLower, t.Lower),
		Upper:   pointerIf(t.HasUpper, t.Upper),
		PerYear: pointerIf(t.Monitoring == trade.Periodic, t.PerYear),
		Times:   pointerIf(t.Monitoring == trade.Listed, append([]float64{}, t.Times...)),
		Window:  pointerIf(t.HasStart(), [2]float64{t.Start, t.End}),
		Until:   pointerIf(t.OpenStart, t.End),
		HitAt:   pointerIf(t.HitStated && t.HitTime != trade.Never, t.HitTime),
		NotHit:  t.HitStated && t.HitTime == trade.Never,
	})
}

// UnmarshalJSON is the inverse of [Barrier.MarshalJSON]. It refuses any other key.
func (b *Barrier) UnmarshalJSON(data []byte) error {
	var given struct {
		barrierJSON
		Window []float64 `json:"window"` // since an array would drop a third time in silence
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	switch err := decoder.Decode(&given); {
	case err != nil:
		return fmt.Errorf("barrier: %w", err)
	case given.PerYear != nil && given.Times != nil:
		return fault.In("barrier", "has both observed and observed_at")
	case given.HitAt != nil && given.NotHit:
		return fault.In("barrier", "has both hit_at and not_hit")
	case given.Window != nil && given.Until != nil:
		return fault.In("barrier", "has both window and until")
	case given.Window != nil && len(given.Window) != 2:
		return fault.In("barrier", "needs two times in its window, and has %d", len(given.Window))
	}
	var read trade.Barrier
	read.HasLower = given.Lower != nil
	if read.HasLower {
		read.Lower = *given.Lower
	}
	read.HasUpper = given.Upper != nil
	if read.HasUpper {
		read.Upper = *given.Upper
	}
	if given.PerYear != nil {
		read = read.Observed(*given.PerYear)
	} else if given.Times != nil {
		read = read.ObservedAt(*given.Times...)
	}
	if given.Window != nil {
		read = read.Window(given.Window[0], given.Window[1])
	} else if given.Until != nil {
		read = read.Until(*given.Until)
	}
	if given.HitAt != nil {
		read = read.HitAt(*given.HitAt)
	} else if given.NotHit {
		read = read.NotHit()
	}
	b.terms = read
	return nil
}
