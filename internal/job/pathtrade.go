package job

import (
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/pricing"
)

var pathTradeColumns = []string{"fixings", "start", "average", "extreme", "target", "gearing", "last_gain", "trigger", "coupon", "coupon_level", "memory"}

// pathReaders are the types that may have those columns.
var pathReaders = map[string]func(*tradeReader) pricing.Product{
	"asian":         (*tradeReader).asian,
	"lookback":      (*tradeReader).lookback,
	"forward-start": (*tradeReader).forwardStart,
	"tarf":          (*tradeReader).targetForward,
	"autocallable":  (*tradeReader).autocallable,
	"range-accrual": (*tradeReader).rangeAccrual,
}

func endsOnLastFixing(row *input.Record) bool {
	return typeOf(row) == "tarf" || typeOf(row) == "autocallable"
}

func (r *tradeReader) asian() pricing.Product {
	v := r.vanilla()
	geometric := input.ChoiceOr(r.Record, "average", map[string]bool{"arithmetic": false, "geometric": true}, false)
	return pricing.Asian{Option: v.Option, Strike: v.Strike, Expiry: v.Expiry, Fixings: r.fixings(), Geometric: geometric}
}

func (r *tradeReader) optional(name string) *float64 {
	if !r.Has(name) {
		return nil
	}
	return new(r.Number(name))
}

func (r *tradeReader) lookback() pricing.Product {
	b := pricing.Lookback{Option: input.Choice(r.Record, "option", optionTypes), Expiry: r.expiry, Strike: r.optional("strike"), Extreme: r.optional("extreme")}
	if r.Has("fixings") {
		b.Fixings = r.fixings()
	} else {
		b.Start = r.timeOr("start", 0)
	}
	return b
}

func (r *tradeReader) forwardStart() pricing.Product {
	v := r.vanilla()
	if !strings.HasSuffix(r.Text("strike"), "%") && v.Strike > 5 {
		r.Fail(fault.In("strike", "is a multiple of the spot at start, such as 1.05; if %v times is meant, write %v%%", v.Strike, 100*v.Strike))
	}
	return pricing.ForwardStart{Option: v.Option, Strike: v.Strike, Start: r.job.calendar.Time(r.Record, "start"), Expiry: v.Expiry}
}

func (r *tradeReader) fixingsToTheEnd() []float64 {
	fixings := r.fixings()
	if len(fixings) > 0 {
		last := fixings[len(fixings)-1]
		if r.Has("expiry") && math.Abs(last-r.expiry) > timegrid.Tolerance {
			r.Fail(fault.In("expiry", "must be the last of the fixings, or be left out"))
		}
		r.expiry = last
	}
	return fixings
}

func (r *tradeReader) targetForward() pricing.Product {
	v := r.vanilla()
	rules := map[string]pricing.LastGain{"capped": pricing.CappedGain, "full": pricing.FullGain, "none": pricing.NoGain}
	return pricing.TargetForward{
		Option: v.Option, Strike: v.Strike, Target: r.Number("target"), Gearing: r.gearing(),
		Fixings: r.fixingsToTheEnd(), Last: input.ChoiceOr(r.Record, "last_gain", rules, pricing.CappedGain),
	}
}

// gearing may go by another name where the table's headings have not settled that: in a job's own rows, or beside
// a column of its own name.
func (r *tradeReader) gearing() float64 {
	gearing, given := r.NumberOr("gearing", 1), r.Has("gearing")
	for _, name := range r.Unread() {
		if !input.IsNameOf("gearing", name) {
			continue
		}
		other := r.Number(name)
		if given && other != gearing {
			r.Refuse(name, "%v contradicts the gearing of %v", other, gearing)
		}
		gearing, given = other, true
	}
	return gearing
}

// levels reads spots, or percentages of a strike.
func (r *tradeReader) levels(name string, strike float64, texts ...string) (levels []float64) {
	for _, text := range texts {
		level, err := input.ParseNumber(text)
		if len(texts) == 1 && !r.Nested(name) {
			level = r.Number(name)
		} else if err != nil {
			r.Refuse(name, "%v", err)
		}
		if strings.HasSuffix(text, "%") {
			level *= strike
		} else if level > 0 && level < strike/10 {
			r.Fail(fault.In(name, "%v is a spot, and far below the strike of %v; for a share of the strike write %.6g%%, and write no thousands separators in a list", level, strike, 100*level))
		}
		levels = append(levels, level)
	}
	return levels
}

func (r *tradeReader) coupon() float64 { return r.job.fraction(r.Record, "coupon", plausible{0.5, 1}) }

func (r *tradeReader) autocallable() pricing.Product {
	a := pricing.Autocallable{Fixings: r.fixingsToTheEnd(), Strike: r.Number("strike"), Coupon: r.coupon()}
	a.Triggers = r.levels("trigger", a.Strike, r.List("trigger")...)
	if r.Has("coupon_level") {
		a.CouponLevel = &r.levels("coupon_level", a.Strike, r.Text("coupon_level"))[0]
	}
	if r.Has("memory") {
		var err error
		a.Memory, err = parseSwitch("memory", r.Text("memory"))
		refuse(r.Record, err)
	}
	if r.Has("barrier") {
		input.ChoiceOr(r.Record, "barrier_type", map[string]bool{"down-in": true}, true)
		a.KnockIn = r.watched(pricing.Down(r.levels("barrier", a.Strike, r.Text("barrier"))[0]))
	}
	return a
}

func (r *tradeReader) rangeAccrual() pricing.Product {
	a := pricing.RangeAccrual{Lower: r.NumberOr("lower", math.Inf(-1)), Upper: r.NumberOr("upper", math.Inf(1)), Coupon: 1, Expiry: r.expiry, Fixings: r.fixings()}
	if !r.Has("lower") && !r.Has("upper") {
		r.Fail(fault.In("lower", "is missing, and so is upper"))
	}
	if r.Has("coupon") {
		a.Coupon = r.coupon()
	}
	return a
}
