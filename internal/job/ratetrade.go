package job

import (
	"errors"
	"math"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
)

var rateTradeColumns = []string{"start", "maturity", "frequency", "cashflows", "knock", "foreign_coupon", "domestic_coupon", "reference", "floor", "cap"}

// rateReaders are the types that may have those columns. Each sets the reader's expiry.
var rateReaders = map[string]func(*tradeReader) pricing.Product{
	"zero-bond":   func(r *tradeReader) pricing.Product { return pricing.ZeroBond{Expiry: r.readExpiry()} },
	"swap":        func(r *tradeReader) pricing.Product { return r.swap(r.timeOr("start", 0)) },
	"swaption":    func(r *tradeReader) pricing.Product { return pricing.Swaption(r.swap(r.readExpiry())) },
	"cap":         func(r *tradeReader) pricing.Product { return r.capOrFloor(market.Call) },
	"floor":       func(r *tradeReader) pricing.Product { return r.capOrFloor(market.Put) },
	"bond-option": (*tradeReader).bondOption,
	"prdc":        (*tradeReader).powerReverse,
}

func typeOf(row *input.Record) string {
	if !row.Has("type") {
		return ""
	}
	return strings.ToLower(row.Text("type"))
}

func isRateTrade(row *input.Record) bool { return rateReaders[typeOf(row)] != nil }

func (r *tradeReader) leg(start float64) market.Leg {
	return market.Leg{Start: start, Maturity: r.job.calendar.Time(r.Record, "maturity"), Frequency: readCount(r.Record, "frequency")}
}

func (r *tradeReader) rate(name string) float64 { return r.job.fraction(r.Record, name, plausibleRate) }

func (r *tradeReader) swap(start float64) pricing.Swap {
	side := input.Choice(r.Record, "option", map[string]market.OptionType{"payer": pricing.Payer, "receiver": pricing.Receiver})
	return pricing.Swap{Side: side, Rate: r.rate("strike"), Leg: r.leg(start)}
}

// hasBarrier is also true of a row that has only a part of one, so that the error says what is missing.
func (r *tradeReader) hasBarrier() bool {
	return r.Has("barrier") || r.Has("barrier_type") || r.Has("knock")
}

func (r *tradeReader) capOrFloor(option market.OptionType) pricing.Product {
	c := pricing.Cap{Option: option, Strike: r.rate("strike"), Leg: r.leg(r.job.calendar.Time(r.Record, "start"))}
	if periods := c.Leg.Periods(); periods != nil {
		r.expiry = periods[len(periods)-1].Start
	}
	if r.hasBarrier() {
		if kind := input.Choice(r.Record, "barrier_type", barrierTypes); kind.at != nil {
			c.Knock = pricing.Knock{Barrier: kind.at(r.rate("barrier")), In: kind.in}
		}
		c.EachPeriod = input.ChoiceOr(r.Record, "knock", map[string]bool{"rest": false, "period": true}, false)
	}
	return c
}

func (r *tradeReader) bondOption() pricing.Product {
	r.readExpiry()
	v := r.vanilla()
	b := pricing.BondOption{Option: v.Option, Strike: v.Strike, Expiry: v.Expiry}
	if r.hasBarrier() {
		kind := input.Choice(r.Record, "barrier_type", barrierTypes)
		b.Knock = pricing.Knock{Barrier: r.level(kind), In: kind.in}
	}
	var err error
	b.Cashflows, err = r.job.readCashflows(r.Record, math.Inf(-1))
	if errors.Is(err, input.ErrBlocked) {
		r.Fail(err)
	} else if err != nil {
		r.Refuse("cashflows", "%s", strings.TrimPrefix(err.Error(), r.String()+": cashflows: "))
	}
	return b
}

func (r *tradeReader) powerReverse() pricing.Product {
	p := pricing.PowerReverse{
		Leg: r.leg(r.timeOr("start", 0)), ForeignCoupon: r.job.fraction(r.Record, "foreign_coupon", plausibleVol),
		DomesticCoupon: r.job.fraction(r.Record, "domestic_coupon", plausibleVol), Reference: r.Number("reference"),
	}
	if r.Has("floor") {
		p.Floor = r.rate("floor")
	}
	if r.Has("cap") {
		p.Cap = new(r.rate("cap"))
	}
	r.expiry = p.Leg.Maturity
	return p
}
