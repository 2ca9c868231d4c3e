// Package spec reads a job file and its tables into a [Spec]. docs/job-file.md is its manual.
//
// It builds curves and smiles, since only that shows whether their quotes are sound, but it fits no model and prices nothing.
package spec

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/market"
)

// Spec is a job, with any flags laid over it. Nothing changes it once it has been read, so any number of runs may share it.
type Spec struct {
	Underlyings []*Underlying
	Named       bool // the job has the key underlyings
	Trades      []Trade

	Baskets      []linkage.Basket
	Correlations []linkage.Correlation // as they are used, so after any repair
	Web          *linkage.Web          // nil unless the underlyings are named

	Options     valuation.Options
	PathsFrom   Origin
	Request     valuation.Request
	QuoteStyles bool
	Currency    string // of the totals, if it is known
	// History is nil unless a value at risk was asked for. Confidences are set only by [Spec.OverHistory].
	History     *History
	Confidences []float64

	Warnings []warning.Warning
	Files    map[string][]byte // all that were read, by the path that each was opened by

	places  map[string]int // of the underlyings, by name in lower case
	baskets map[string]*basket
	// idleLabels are those that the job totals by, if a flag has named others. Its rows may still have them.
	idleLabels []string
}

// Origin says who set a value.
type Origin int

// The origins.
const (
	ByDefault Origin = iota
	ByJob
	ByOverride
)

// Underlying is one market, with its model.
type Underlying struct {
	Name, Currency, Base string
	Conversion           float64 // the fixed rate into the currency of the totals, or zero

	Market      market.Market
	HasSpot     bool
	Calendar    input.Calendar
	Conventions market.Conventions
	Quotes      *Quotes // nil if the market has no vols

	Model  Model
	Rivals []Rival
	// Horizon is the latest time that a trade needs the model for, or zero if none does.
	Horizon float64
	// Broken marks a market or a model with an error, which only a [Check] gives.
	Broken bool

	at, marketAt *input.Record
	maturities   map[*market.Curve][]string // of each row of its table, as they were written
	rates        rateMarket
	fxMarket
}

// Tenors lists the quotes of the curves, domestic first.
func (u *Underlying) Tenors() []valuation.Tenor {
	tenors, domestic := valuation.TenorsOf(u.Market), len(u.Market.Domestic.Tenors())
	for i, written := range u.maturities[u.Market.Domestic] {
		tenors[i].Maturity = written
	}
	for i, written := range u.maturities[u.Market.Foreign] {
		tenors[domestic+i].Maturity = written
	}
	projection := u.maturities[u.Market.Domestic.Projection()]
	for i, written := range projection {
		tenors[len(tenors)-len(projection)+i].Maturity = written
	}
	return u.withForwards(tenors)
}

// Locate puts before an error the place of the key that it names, among the underlying's own.
func (u *Underlying) Locate(err error) error { return u.at.Locate(err) }

// LocateInMarket does so among the market's.
func (u *Underlying) LocateInMarket(err error) error { return u.marketAt.Locate(err) }

// ValuationDate is empty if the job has none.
func (u *Underlying) ValuationDate() string {
	if u.Calendar.Today.IsZero() {
		return ""
	}
	return u.Calendar.Today.Format(time.DateOnly)
}

// Pair is the underlying as it links two currencies.
func (u *Underlying) Pair() currency.Pair {
	return currency.Pair{Name: u.Name, Base: u.Base, Currency: u.Currency, Spot: u.Market.Spot}
}

// Trade is a row of the book. One that could not be read has an error, and no product.
type Trade struct {
	valuation.Trade
	Err error
	// Underlying is its place among them; the first if the row names none of them. On a basket it is the first asset by name.
	Underlying     int
	Basket, Quanto string
	Joint          *Joint // nil for a trade on one plain asset
	Labels         map[string]string
	Expiry         float64
	// These are cells as they were written.
	Type, WrittenExpiry, WrittenUnderlying string
	// BoughtShort marks a side of buy with a negative notional.
	BoughtShort bool

	row *input.Record
}

// Place is that of the row.
func (t *Trade) Place() fault.Place { return t.row.Place }

// Locate returns the row's own error, or else another with its place.
func (t *Trade) Locate(err error) error { return cmp.Or(t.Err, t.row.Locate(err)) }

// Pairs returns that of each named underlying.
func (s *Spec) Pairs() (pairs []currency.Pair) {
	for i := 0; s.Named && i < len(s.Underlyings); i++ {
		pairs = append(pairs, s.Underlyings[i].Pair())
	}
	return pairs
}

// Select returns the place of an underlying. Its name may be empty if there is no other.
func (s *Spec) Select(name string) (int, error) {
	switch i := s.placeOf(name); {
	case name == "" && len(s.Underlyings) > 1:
		return 0, fault.In("underlying", "the job has several, so name one of %s", s.names())
	case name == "":
		return 0, nil
	case s.basketNamed(name) != nil:
		return 0, s.basketNamed(name).nameItsAssets("underlying")
	case i < 0:
		return 0, s.notAnUnderlying("underlying", name)
	default:
		return i, nil
	}
}

// placeOf matches in any letter case, and returns -1 if there is none.
func (s *Spec) placeOf(name string) int {
	if place, is := s.places[strings.ToLower(name)]; is && s.Named {
		return place
	}
	return -1
}

func (s *Spec) notAnUnderlying(field, name string) error {
	if !s.Named {
		return fault.In(field, "%q is not in the job, which has no underlyings section", fault.Excerpt(name))
	}
	return fault.In(field, "%q is not one of %s", fault.Excerpt(name), s.names())
}

func (s *Spec) names() string {
	var names []string
	for _, u := range s.Underlyings {
		names = append(names, u.Name)
	}
	return listed(names)
}

// listed leaves out the end of a long list.
func listed(names []string) string {
	const most = 20
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// Digest hashes the contents of the files, the settings and what is asked for.
// It leaves out the files' paths, which may differ between machines.
func (s *Spec) Digest() string {
	var contents []string
	for _, data := range s.Files {
		contents = append(contents, fmt.Sprintf("%x", sha256.Sum256(data)))
	}
	slices.Sort(contents)
	o, r := s.Options, s.Request
	type plainScenario struct {
		Name   string
		Shocks map[string]valuation.Shock
		Paths  int64
	}
	var scenarios []plainScenario
	var joint []byte // which is empty for a job with none of these
	for i, one := range r.Scenarios {
		if scenarios = append(scenarios, plainScenario{one.Name, one.Shocks, one.Paths}); len(one.Correlations) > 0 {
			joint = fmt.Appendln(joint, i, one.Correlations)
		}
	}
	if r.CrossGamma || r.ByCorrelation || r.DualBound {
		joint = fmt.Appendln(joint, r.CrossGamma, r.ByCorrelation, r.DualBound)
	}
	if r.Desk != nil {
		joint = fmt.Appendln(joint, "desk units")
	}
	if s.Confidences != nil {
		joint = fmt.Appendln(joint, s.Confidences)
	}
	return fmt.Sprintf("%.16x", sha256.Sum256(fmt.Appendln(joint, slices.Compact(contents),
		o.Paths, o.Seed, o.StepsPerYear, int(o.Sampler), o.Antithetic, o.Controls, o.TargetError, o.TargetShare, o.Precision, o.CoarseSteps,
		slices.Compact(slices.Sorted(slices.Values(r.Greeks))), r.VegaByQuote, scenarios, r.Totals, r.TotalsBy, s.QuoteStyles,
		r.RhoByTenor, r.ByParameter, int(r.Sticky), int(r.Method), r.TotalsAlone)))
}
