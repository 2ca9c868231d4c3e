package spec

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
)

var groupedNumber = regexp.MustCompile(`^\d{1,3}([, ]\d{3})+$`)

// tradeReader is a [trade.Row].
type tradeReader struct {
	values
	kind        *trade.Type
	product     trade.Product // without its payment dates
	expiry      *float64      // the value of that column, once it has been read
	legs        legsRead
	quanto      string
	boughtShort bool
	mayLackID   bool
}

// read fills in what it can of a trade, and leaves its errors with the row.
func (r *tradeReader) read(t *Trade, terms termsByName) {
	if r.Has("id") || !r.mayLackID {
		t.ID = r.Text("id")
	}
	t.Notional, t.row = r.NumberOr("notional", 1), r.Record
	defer r.readOwnCut()()
	r.readProduct(terms)
	r.readExercise(terms)
	r.failByScript(t.ID)
	if r.product != nil {
		t.Product, t.Expiry = r.product, r.product.Summary().Expiry
	}
	if r.product != nil && r.Has("payment_date") {
		t.Product = trade.Paid{Product: r.product, Dates: r.paymentTimes()}
	}
	if r.Err() == nil {
		r.readQuanto(terms)
		r.readTerms(&t.Trade, terms)
		r.checkLegTerms(terms)
		r.refuseOtherColumns(terms)
		r.warnOfPercentLevels()
	} else { // a column may be unread only because its reader stopped
		r.job.Calendar.CheckUnread(r.Record)
	}
	t.Type, t.WrittenExpiry, t.BoughtShort = strings.ToLower(r.written("type")), r.written("expiry"), r.boughtShort
	if t.Quanto = r.quanto; r.job.Named {
		t.WrittenUnderlying = r.written(valuation.ByUnderlying)
	}
}

// paidAt takes a payment's time as it was written and read. One of today is owed all day, as a delivery is, though the cut has passed.
func (j *underlyingReader) paidAt(text string, t float64) float64 {
	if c := j.Calendar; t < 0 && !isYears(text) && c.Date(t).Equal(c.Today) {
		return 0
	}
	return t
}

func (r *tradeReader) paymentTimes() []float64 {
	times := r.Times("payment_date")
	for i, text := range r.List("payment_date") {
		times[i] = r.job.paidAt(text, times[i])
	}
	return times
}

func (r *tradeReader) readProduct(terms termsByName) {
	if r.kind = r.readType(); r.kind != nil && r.hasLegs() {
		r.takeLegTerms(terms)
	}
	if r.Has("expiry") && (r.kind == nil || r.kind.Family != trade.OnRates) {
		r.Time("expiry") // first, since the other dates are checked against it
	}
	if r.kind != nil {
		r.product = r.kind.Read(r)
	} else if r.Has("option") && !r.Guessed("option") && !isOneOf(r.Text("option"), "payer receiver") {
		r.Word("option", []string{"call", "put"})
	}
}

// written never fails the row.
func (r *tradeReader) written(name string) string {
	if !r.Has(name) || r.Nested(name) {
		return ""
	}
	return r.Text(name)
}

// Time parses the expiry only once.
func (r *tradeReader) Time(name string) float64 {
	if name != "expiry" {
		return r.values.Time(name)
	}
	if r.expiry == nil {
		if r.expiry = new(r.values.Time(name)); r.kind != nil && r.kind.Name == "zero-bond" { // whose expiry only pays
			*r.expiry = r.job.paidAt(r.Text(name), *r.expiry)
		}
	}
	return *r.expiry
}

func (r *tradeReader) refuseOtherColumns(terms termsByName) {
	for _, name := range r.Unread() {
		switch {
		case r.changesNothing(name) || r.job.isOnlyALabel(name):
		case r.isOnlyForLegs(name, terms):
			r.warnOfColumn(warning.UnknownColumn, name, "is ignored for %s", r.describe(name))
		case r.Guessed(name):
			r.warnOfColumn(warning.UnknownColumn, name, "the column that is taken for it is ignored for %s", r.describe(name))
		default:
			r.Refuse(name, "does not apply to %s", r.describe(name))
		}
	}
}

// describe names the type, with what else makes a column meaningless.
func (r *tradeReader) describe(column string) string {
	text := "a " + r.kind.Name
	if r.job.own.used[r.kind] {
		text = "the type " + fault.Excerpt(r.kind.Name)
	} else if strings.ContainsAny(r.kind.Name[:1], "aeiu") && !strings.HasPrefix(r.kind.Name, "eu") {
		text = "an " + r.kind.Name
	}
	ofBarrier := strings.HasPrefix(column, "barrier_") || strings.HasPrefix(column, "window_") || column == "monitoring"
	switch {
	case column == "start" && r.Has("fixings"):
		return text + " whose fixings are listed"
	case ofBarrier && r.kind.Reads(column) && !r.Has("barrier"):
		return text + " with no barrier"
	}
	return text
}

// warnOfPercentLevels is silent where the spot could be a rate, or is a basket of performances.
func (r *tradeReader) warnOfPercentLevels() {
	j := r.job
	if j.Market.Spot <= 0.5 || j.Market.Spot < 3 && j.basketNamed(j.Name) != nil || r.kind.Family == trade.OnRates || r.job.own.used[r.kind] {
		return
	}
	for _, name := range []string{"strike", "barrier", "lower", "upper", "target", "extreme"} {
		inPercent := r.Has(name) && strings.HasSuffix(r.Text(name), "%")
		if inPercent && !j.warned[r.File+name] && !slices.Contains(trade.NamesOf(r.kind.Relative), name) {
			j.warned[r.File+name] = true
			j.warn(warning.DoubtfulUnit, r.Record, name, "%s is read as the number %v, and not as a share of the spot",
				fault.Excerpt(r.Text(name)), r.Number(name))
		}
	}
}

// changesNothing allows for books of mixed types, which often fill a whole column with its default.
func (r *tradeReader) changesNothing(name string) bool {
	switch name {
	case "rebate":
		return r.Number(name) == 0
	case "payout":
		return strings.EqualFold(r.Text(name), "domestic")
	case "monitoring":
		return strings.EqualFold(r.Text(name), "continuous")
	case "barrier_hit":
		hit, err := parseSwitch(name, r.Text(name))
		return !hit && err == nil
	case "pay":
		c, _ := r.product.Contract() // whose errors the valuation gives
		return strings.EqualFold(r.Text(name), "expiry") && c.Formula != trade.AtHit
	}
	return false
}

// NumberUnderAnyName is for where the table's headings have not settled the name: in a job's own rows, or beside
// a column of the very name.
func (r *tradeReader) NumberUnderAnyName(column string, otherwise float64) float64 {
	value, given := r.NumberOr(column, otherwise), r.Has(column)
	for _, name := range r.Unread() {
		if !input.IsNameOf(column, name) {
			continue
		}
		other := r.Number(name)
		if given && other != value {
			r.Refuse(name, "%v contradicts the %s of %v", other, column, value)
		}
		value, given = other, true
	}
	return value
}

func (r *tradeReader) Level(column string, strike float64) float64 {
	return r.levels(column, strike, r.Text(column))[0]
}

func (r *tradeReader) Levels(column string, strike float64) []float64 {
	return r.levels(column, strike, r.List(column)...)
}

func (r *tradeReader) levels(column string, strike float64, texts ...string) (levels []float64) {
	for _, text := range texts {
		level, err := input.ParseNumber(text)
		if len(texts) == 1 && !r.Nested(column) {
			level = r.Number(column)
		} else if err != nil {
			r.Refuse(column, "%v", err)
		}
		if strings.HasSuffix(text, "%") {
			level *= strike
		} else if level > 0 && level < strike/10 {
			r.Fail(fault.In(column, "%v is a spot, and far below the strike of %v; for a share of the strike write %.6g%%, "+
				"and write no thousands separators in a list", level, strike, 100*level))
		}
		levels = append(levels, level)
	}
	return levels
}

func (r *tradeReader) Cashflows() []market.Cashflow {
	flows, err := r.job.readCashflows(r.Record, math.Inf(-1))
	if errors.Is(err, input.ErrBlocked) {
		r.Fail(err)
	} else if err != nil {
		r.Refuse("cashflows", "%s", strings.TrimPrefix(err.Error(), r.String()+": cashflows: "))
	}
	return flows
}
