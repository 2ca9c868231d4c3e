package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/sim"
)

// Price values the book by simulation. Each trade's error names its file and line.
func (r *Run) Price(ctx context.Context, simulator sim.Simulator) (result.Prices, error) {
	if err := r.finish(ctx, simulator); err != nil {
		return result.Prices{}, err
	}
	return r.price(ctx, simulator)
}

func (r *Run) price(ctx context.Context, simulator sim.Simulator) (result.Prices, error) {
	o := r.Options
	o.Progress = r.progress("pricing")
	prices, warnings, err := r.book().simulate(ctx, simulator, o, r.Spec.Request)
	if err != nil {
		return prices, err
	}
	r.pending, prices.Currency = append(r.pending, warnings...), r.Spec.Currency
	r.addStyles(prices)
	return prices, nil
}

func (b book) simulate(
	ctx context.Context, simulator sim.Simulator, o valuation.Options, request valuation.Request,
) (result.Prices, []warning.Warning, error) {
	pricer, err := b.pricer(simulator, o)
	if err != nil {
		return result.Prices{}, nil, err
	}
	valued, err := pricer.Value(ctx, request)
	if err != nil {
		return result.Prices{}, nil, err
	}
	result.DropFixedVols(valued)
	prices := b.pricesOf(valued.Trades)
	prices.Backend, prices.Options, prices.Scenarios = simulator.Name(), o, scenarioNames(request)
	buckets := map[string]result.Buckets{}
	for place, u := range b.underlyings {
		buckets[u.Name] = u.buckets(request, valued, len(b.rowsOn(place)) > 0)
	}
	for i := range prices.Trades {
		if !b.isJoint(i) {
			prices.Trades[i].Buckets = buckets[b.on(i).Name]
		}
	}
	for _, total := range valued.Totals {
		prices.Totals = append(prices.Totals, result.Total{Total: total, Buckets: buckets[total.Underlying]})
	}
	c := b.warningFinder(b.allRows(), func(i int) *valuation.Valuation { return &prices.Trades[i].Valuation })
	return prices, append(c.ofTheResults(o).warnings(), pathWarnings(o, request)...), nil
}

// pricer returns one that has the book.
func (b book) pricer(simulator sim.Simulator, o valuation.Options) (*valuation.Pricer, error) {
	pricer, err := valuation.NewPricer(simulator, o)
	if err != nil {
		return nil, err
	}
	pricer.Forgetful, pricer.Spools, pricer.Web = b.warm == nil || b.warm.forgets, b.spools, b.web
	if b.warm != nil {
		pricer.Take(b.warm.states, b.warm.held)
		return pricer, nil
	}
	for _, u := range b.underlyings {
		if err := pricer.SetUnderlying(u.forPricer()); err != nil {
			return nil, err
		}
	}
	b.addTo(pricer)
	return pricer, nil
}

func (b book) addTo(pricer *valuation.Pricer) {
	pricer.Web = b.web
	for i := range b.trades {
		held := b.trades[i].PositionOn(b.on(i).Name)
		held.ID = strconv.Itoa(i) // since the file's may be missing or repeated
		pricer.Put(held)
	}
}

func scenarioNames(r valuation.Request) (names []string) {
	for _, s := range r.Scenarios {
		names = append(names, s.Name)
	}
	return names
}

func (b book) pricesOf(valued []valuation.Valuation) result.Prices {
	trades := make([]result.Trade, len(valued))
	for i, v := range valued {
		trades[i] = result.Trade{Valuation: b.located(i, v)}
	}
	return result.Prices{Trades: trades}
}

// located gives a valuation the names that its row has, and puts the row's place in its error.
func (b book) located(i int, v valuation.Valuation) valuation.Valuation {
	t, calendar := &b.trades[i], b.on(i).Calendar
	if t.Err != nil {
		v.Underlying = cmp.Or(t.WrittenUnderlying, v.Underlying)
	}
	if missing, is := errors.AsType[*fault.NoFixing](v.Price.Err); is && !calendar.Today.IsZero() {
		date := calendar.Date(missing.Time).Format(time.DateOnly)
		v.Price.Err = fault.Mark(fault.In(missing.Key(), "the market has no fixing for %s%s", date, missing.Of()), fault.ErrMissingFixing)
	}
	if _, scripted := trade.Bare(t.Product).(trade.Scripted); scripted && errors.Is(v.Price.Err, fault.ErrOverflow) {
		v.Price.Err = fmt.Errorf("%w; or on some path the script divides by zero, or takes log or sqrt of a negative number", v.Price.Err)
	}
	v.ID, v.Price.Err = t.ID, t.Locate(v.Price.Err)
	return v
}

func (r *Run) addStyles(prices result.Prices) {
	for i := range prices.Trades {
		if t := &prices.Trades[i]; t.Price.Err == nil {
			t.Styles = result.InStyles(t.Price, r.styleDivisors(i))
		}
	}
}

// styleDivisors restate a price, paid on the spot date, per unit of each notional that the trade has, in each currency
// (Xiong 2024, equation 64). There are none unless they are asked for.
func (r *Run) styleDivisors(row int) (styles []recipe.Style) {
	if !r.Spec.QuoteStyles {
		return nil
	}
	t, m := &r.Spec.Trades[row], r.book().on(row).Market
	if t.Joint != nil {
		m.Spot, m.Domestic = t.Joint.Level, t.Joint.Discounts
	}
	units, paid := t.Product.Summary(), t.Notional*m.Domestic.Discount(m.Settlement.Delivery(0))
	for i, per := range []float64{units.Foreign, units.Foreign * m.Spot, units.Domestic, units.Domestic * m.Spot} {
		if per > 0 && m.Spot > 0 {
			styles = append(styles, recipe.Style{Name: result.Styles[i], Divisor: per * paid})
		}
	}
	return styles
}
