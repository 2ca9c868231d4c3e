package job

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/claim"
	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/internal/report"
	"github.com/lockstep-mc/lockstep/internal/study"
	"github.com/lockstep-mc/lockstep/pricing"
)

// Terms returns a few of each trade's, by which to filter and sort the results.
func (b *Book) Terms() report.Sheet {
	sheet := report.Sheet{Columns: []string{"type", "expiry", "years", "notional"}, Rows: make([][]string, len(b.trades))}
	for i, trade := range b.trades {
		r, years, notional := &b.readers[i], "", ""
		if trade.Product != nil {
			if notional = strconv.FormatFloat(trade.Notional, 'f', -1, 64); r.expiry != 0 {
				years = strconv.FormatFloat(r.expiry, 'f', 3, 64)
			}
		}
		sheet.Rows[i] = []string{r.typeName(), r.written("expiry"), years, notional}
	}
	return sheet
}

func (r *tradeReader) typeName() string { return strings.ToLower(r.written("type")) }

// written never fails the row.
func (r *tradeReader) written(name string) string {
	if !r.Has(name) || r.Nested(name) {
		return ""
	}
	return r.Text(name)
}

// terms reads again the row of a trade that has a price, since a product keeps its barrier to itself.
func (r tradeReader) terms() study.Terms {
	r.Record = r.Afresh()
	t := study.Terms{Product: r.product, Barrier: claim.NoBarrier()}
	if _, relative := r.product.(pricing.ForwardStart); !relative {
		t.Strike = r.optional("strike")
	}
	t.WasHit = r.Has("barrier_hit") && !reflect.DeepEqual(r.withPast(pricing.Barrier{}), pricing.Barrier{}.NotHit())
	b := &t.Barrier
	b.End = r.timeOr("window_end", r.expiry)
	b.Start = r.timeOr("window_start", 0)
	switch p := r.product.(type) {
	case pricing.RangeAccrual: // whose range ends nothing
		t.Range = []float64{p.Lower, p.Upper}
		return t
	case pricing.Autocallable:
		if b.Start = r.timeOr("window_start", r.timeOr("start", 0)); r.Has("barrier") {
			b.Lower = r.levels("barrier", p.Strike, r.Text("barrier"))[0]
		}
	default:
		b.Lower, b.Upper = r.NumberOr("lower", math.Inf(-1)), r.NumberOr("upper", math.Inf(1))
		if r.Has("barrier") {
			*r.side(b) = r.Number("barrier")
		}
	}
	if capped, is := r.product.(pricing.Cap); is && b.Exists() {
		for _, period := range capped.Leg.Periods() {
			b.Observations = append(b.Observations, period.Start)
		}
	} else if b.Exists() {
		t.PerYear, b.Observations = r.observations()
	}
	return t
}

// side is the level that a barrier's type names.
func (r *tradeReader) side(b *claim.Barrier) *float64 {
	kinds := maps.Clone(barrierTypes)
	maps.Copy(kinds, touchTypes)
	if kind := input.Choice(r.Record, "barrier_type", kinds); kind.at != nil && reflect.DeepEqual(kind.at(0), pricing.Up(0)) {
		return &b.Upper
	}
	return &b.Lower
}

func (r *tradeReader) observations() (perYear int, times []float64) {
	text := r.written("monitoring")
	switch count, notNumber := input.ParseNumber(text); {
	case !r.Has("monitoring") || strings.EqualFold(text, "continuous"):
		return 0, nil
	case strings.EqualFold(text, "expiry"):
		return 0, []float64{r.expiry}
	case notNumber == nil: // and so whole, or the row would have failed
		return int(count), nil
	}
	return 0, slices.Sorted(slices.Values(r.job.calendar.Times(r.Record, "monitoring")))
}
