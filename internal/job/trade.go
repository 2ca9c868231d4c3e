package job

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
)

var tradeColumns = []string{
	"id", "type", "notional", "option", "strike", "expiry", "barrier_type", "barrier", "lower", "upper", "rebate", "pay",
	"monitoring", "window_start", "window_end",
}

var productReaders = map[string]func(*tradeReader) pricing.Product{
	"vanilla":        func(r *tradeReader) pricing.Product { return r.vanilla() },
	"digital":        func(r *tradeReader) pricing.Product { return pricing.Digital(r.vanilla()) },
	"barrier":        (*tradeReader).barrierOption,
	"double-barrier": (*tradeReader).doubleBarrierOption,
	"one-touch": func(r *tradeReader) pricing.Product {
		return r.touch(r.oneLevel(), input.Choice(r.Record, "pay", payTimes))
	},
	"double-touch": func(r *tradeReader) pricing.Product {
		return r.touch(r.twoLevels(), input.ChoiceOr(r.Record, "pay", payTimes, false))
	},
	"no-touch":        func(r *tradeReader) pricing.Product { return r.noTouch(r.oneLevel()) },
	"double-no-touch": func(r *tradeReader) pricing.Product { return r.noTouch(r.twoLevels()) },
}

var allReaders = func() map[string]func(*tradeReader) pricing.Product {
	all := maps.Clone(productReaders)
	maps.Copy(all, rateReaders)
	maps.Copy(all, pathReaders)
	return all
}()

type barrierType struct {
	at func(level float64) pricing.Barrier
	in bool
}

var (
	optionTypes  = map[string]market.OptionType{"call": market.Call, "put": market.Put}
	payTimes     = map[string]bool{"hit": true, "expiry": false}
	barrierTypes = map[string]barrierType{
		"up-out": {pricing.Up, false}, "up-in": {pricing.Up, true}, "down-out": {pricing.Down, false}, "down-in": {pricing.Down, true},
	}
	touchTypes = map[string]barrierType{"up": {at: pricing.Up}, "down": {at: pricing.Down}}
)

var groupedNumber = regexp.MustCompile(`^\d{1,3}([, ]\d{3})+$`)

type tradeReader struct {
	*input.Record
	job         *Job
	expiry      float64
	product     pricing.Product // without its payment dates
	boughtShort bool            // its side is buy, and its notional negative
}

func (r *tradeReader) trade(terms termsByName) pricing.Trade {
	trade := pricing.Trade{ID: r.Text("id"), Notional: r.NumberOr("notional", 1)}
	read := input.Choice(r.Record, "type", allReaders)
	if !isRateTrade(r.Record) && (r.Has("expiry") || read != nil && !endsOnLastFixing(r.Record)) {
		r.readExpiry()
	}
	if read == nil {
		if !r.Guessed("option") && r.Has("option") && !slices.Contains([]string{"payer", "receiver"}, strings.ToLower(r.Text("option"))) {
			input.Choice(r.Record, "option", optionTypes)
		}
		r.job.calendar.CheckUnread(r.Record)
		return trade
	}
	trade.Product = read(r)
	r.product = trade.Product
	if r.Has("payment_date") {
		trade.Product = pricing.Paid{Product: trade.Product, Dates: r.job.calendar.Times(r.Record, "payment_date")}
	}
	if r.Err() != nil { // so a column may be unread only because its reader stopped
		r.job.calendar.CheckUnread(r.Record)
		return trade
	}
	r.readTerms(&trade, terms)
	for _, name := range r.Unread() {
		switch {
		case r.changesNothing(name, r.product) || r.job.root.isOnlyALabel(name):
		case r.Guessed(name):
			r.warnOfColumn(warning.UnknownColumn, name, "the column that is taken for it is ignored for %s", r.describe(name))
		default:
			r.Refuse(name, "does not apply to %s", r.describe(name))
		}
	}
	r.warnOfPercentLevels()
	return trade
}

// describe names the type, with what else makes a column meaningless.
func (r *tradeReader) describe(column string) string {
	text := "a " + typeOf(r.Record)
	if strings.HasPrefix(text, "a a") {
		text = "an " + typeOf(r.Record)
	}
	switch _, note := r.product.(pricing.Autocallable); {
	case column == "start" && r.Has("fixings"):
		return text + " whose fixings are listed"
	case note && !r.Has("barrier") && (strings.HasPrefix(column, "barrier_") || strings.HasPrefix(column, "window_") || column == "monitoring"):
		return text + " with no barrier"
	}
	return text
}

// warnOfPercentLevels is silent where the spot could be a rate.
func (r *tradeReader) warnOfPercentLevels() {
	j, kind := r.job, typeOf(r.Record)
	for _, name := range []string{"strike", "barrier", "lower", "upper", "target", "extreme"} {
		relative := name == "strike" && kind == "forward-start" || name == "barrier" && kind == "autocallable"
		if r.Has(name) && j.Market.Spot > 0.5 && !relative && !isRateTrade(r.Record) && strings.HasSuffix(r.Text(name), "%") && !j.warned[r.File+name] {
			j.warned[r.File+name] = true
			j.warn(warning.DoubtfulUnit, r.Record, name, "%s is read as the number %v, and not as a share of the spot", input.Excerpt(r.Text(name)), r.Number(name))
		}
	}
}

func (r *tradeReader) readExpiry() float64 {
	r.expiry = r.job.calendar.Time(r.Record, "expiry")
	return r.expiry
}

// changesNothing allows for books of mixed types, which often fill a whole column with its default.
func (r *tradeReader) changesNothing(name string, product pricing.Product) bool {
	switch name {
	case "rebate":
		return r.Number(name) == 0
	case "monitoring":
		return strings.EqualFold(r.Text(name), "continuous")
	case "barrier_hit":
		hit, err := parseSwitch(name, r.Text(name))
		return !hit && err == nil
	case "pay":
		out, _ := product.(pricing.KnockOut)
		return strings.EqualFold(r.Text(name), "expiry") && out.Rebate == 0
	}
	return false
}

func (r *tradeReader) vanilla() pricing.Vanilla {
	return pricing.Vanilla{Option: input.Choice(r.Record, "option", optionTypes), Strike: r.Number("strike"), Expiry: r.expiry}
}

func (r *tradeReader) barrierOption() pricing.Product {
	kind := input.Choice(r.Record, "barrier_type", barrierTypes)
	return r.knock(r.level(kind), kind.in)
}

func (r *tradeReader) doubleBarrierOption() pricing.Product {
	return r.knock(r.twoLevels(), input.Choice(r.Record, "barrier_type", map[string]bool{"out": false, "in": true}))
}

func (r *tradeReader) knock(barrier pricing.Barrier, in bool) pricing.Product {
	v := r.vanilla()
	out := pricing.KnockOut{Option: v.Option, Strike: v.Strike, Expiry: v.Expiry, Barrier: barrier, Rebate: r.NumberOr("rebate", 0)}
	if in {
		return pricing.KnockIn(out)
	}
	return out
}

func (r *tradeReader) touch(barrier pricing.Barrier, atHit bool) pricing.Product {
	return pricing.Touch{Expiry: r.expiry, Barrier: barrier, PayAtHit: atHit}
}

func (r *tradeReader) noTouch(barrier pricing.Barrier) pricing.Product {
	return pricing.NoTouch{Expiry: r.expiry, Barrier: barrier}
}

func (r *tradeReader) oneLevel() pricing.Barrier {
	return r.level(input.Choice(r.Record, "barrier_type", touchTypes))
}

func (r *tradeReader) level(kind barrierType) pricing.Barrier {
	if kind.at == nil { // which is an error already, and the other columns are still to be checked
		kind.at = pricing.Up
	}
	return r.watched(kind.at(r.Number("barrier")))
}

func (r *tradeReader) twoLevels() pricing.Barrier {
	return r.watched(pricing.Between(r.Number("lower"), r.Number("upper")))
}

func (r *tradeReader) watched(b pricing.Barrier) pricing.Barrier {
	switch end := r.timeOr("window_end", r.expiry); {
	case r.Has("window_start"):
		b = b.Window(r.timeOr("window_start", 0), end)
	case r.Has("start") && typeOf(r.Record) == "autocallable":
		b = b.Window(r.timeOr("start", 0), end)
	case r.Has("window_end"):
		b = b.Until(end)
	}
	if r.Has("barrier_hit") {
		b = r.withPast(b)
	}
	if !r.Has("monitoring") {
		return b
	}
	if !r.Nested("monitoring") {
		text := r.Text("monitoring")
		count, notNumber := input.ParseNumber(text)
		switch {
		case strings.EqualFold(text, "continuous"):
			return b
		case strings.EqualFold(text, "expiry"):
			return b.ObservedAt(r.expiry)
		case notNumber == nil && count >= 1 && count <= math.MaxInt32 && count == math.Floor(count):
			return b.Observed(int(count))
		case groupedNumber.MatchString(text), !input.IsDate(text) && !strings.HasPrefix(text, "[") && len(r.List("monitoring")) < 2:
			// A lone 1M could mean monthly, or once in a month's time. 1,000 is not the list [1, 0].
			r.Refuse("monitoring", "%q must be continuous, expiry, a whole number of observations a year, or a list of times such as [3M, 6M]", input.Excerpt(text))
		}
	}
	return b.ObservedAt(r.job.calendar.Times(r.Record, "monitoring")...)
}

func (r *tradeReader) withPast(b pricing.Barrier) pricing.Barrier {
	text := r.Text("barrier_hit")
	switch hit, notSwitch := parseSwitch("", text); {
	case hit:
		return b.HitAt(-fault.Horizon)
	case notSwitch == nil:
		return b.NotHit()
	}
	if !input.IsDate(text) { // a 0 or a 1 could be meant as a switch or as a time
		r.Refuse("barrier_hit", "%q must be yes, no, or the date of the hit", input.Excerpt(text))
	}
	at := r.job.calendar.Time(r.Record, "barrier_hit")
	if at > 0 {
		r.Fail(fault.In("barrier_hit", "%s is after the valuation date", text))
	}
	return b.HitAt(at)
}

func (r *tradeReader) timeOr(name string, otherwise float64) float64 {
	if !r.Has(name) {
		return otherwise
	}
	return r.job.calendar.Time(r.Record, name)
}
