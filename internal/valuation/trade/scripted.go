package trade

import (
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/script"
	"github.com/lockstep-mc/lockstep/market"
)

// Script is a payoff that is a graph, as a def with a trade's arguments is. Its graph is built anew when it is needed,
// since a book's would not fit in memory.
type Script struct {
	write       func(*payoff.Graph, Scene) error
	Pays        []float64 // the rising times at which payments fall due
	Rights      []float64 // and at which the holder or the issuer may end it
	ReadsSpot   bool
	ReadsCurve  bool     // its graph differs between scenes
	HasExercise bool     // the holder or the issuer may end it early
	Names       []string // of the underlyings that it asks for by name
	passed      float64  // the years since its times were written

	// Redate is nil unless the trade may be exercised at any moment. It returns the contract with other dates than its Dating's.
	Redate func(Dating) Contract
	Dating Dating
}

// Scene is what a built-in type's graph may depend on, besides the path.
type Scene struct {
	Curve  *market.Curve
	Roll   float64 // by which a view brings the dates nearer
	passed float64
}

// Build overwrites a graph. The script has run before, so it cannot fail.
func (s *Script) Build(g *payoff.Graph, in Scene) {
	g.Reset()
	in.passed = s.passed
	if _ = s.write(g, in); s.passed != 0 {
		g.Later(s.passed)
	}
}

// Scripted is a trade whose type is a def.
type Scripted struct {
	contract Contract
	summary  Summary
	err      error
}

// Contract implements [Product].
func (s Scripted) Contract() (Contract, error) { return s.contract, s.err }

// Summary implements [Product].
func (s Scripted) Summary() Summary { return s.summary }

// NewScripted runs a def, with the arguments that [script.Def.Run] takes.
func NewScripted(def *script.Def, arguments []any) Scripted {
	c, err := graphContract(func(g *payoff.Graph, _ Scene) error { return def.Run(g, arguments) })
	if err != nil {
		return Scripted{err: err}
	}
	return Scripted{summary: Summary{Expiry: c.Expiry, UnitsUnknown: true}, contract: c}
}

// graphContract writes a graph once, to learn its times.
func graphContract(write func(*payoff.Graph, Scene) error) (Contract, error) {
	g := payoff.Borrow()
	defer g.Return()
	if err := write(g, Scene{}); err != nil {
		return Contract{}, err
	}
	o := g.Outline()
	return Contract{Expiry: lastOf(o.Pays), Path: &PathPayoff{
		Script: &Script{
			write: write, Pays: o.Pays, Rights: o.Rights, ReadsSpot: o.ReadsSpot(), HasExercise: len(o.Rights) > 0, Names: g.Names(),
		},
		Fixings: payoff.Merged(o.Spots, o.Rates, o.Opens, o.Closes, o.Pays), Unbounded: o.ReadsSpot(), ReadsExtremes: len(o.Opens) > 0,
	}}, nil
}

// reserved are the columns that every trade has, which no def may take for its own.
var reserved = []string{"id", "type", "notional", "side", "underlying", "payment_date"}

// TypeOf returns a user's def as a type of trade.
func TypeOf(def *script.Def) *Type {
	t := &Type{Name: def.Name, Family: ByScript, Err: def.Err}
	if t.Err == nil && !def.Pays {
		t.Err = def.Refuse("%s pays nothing; write pay(time, amount), or start a helper's name with _", fault.Excerpt(def.Name))
	}
	for _, p := range def.Params {
		switch column := strings.ToLower(p.Name); {
		case slices.Contains(reserved, column) || t.Reads(column):
			t.Err = def.Refuse("%s is a column of this trade already, so a parameter needs another name", fault.Excerpt(column))
		case p.Optional || column == "start":
			t.Takes = append(t.Takes, Column{Name: column})
		default:
			t.Needs = append(t.Needs, Column{Name: column})
		}
	}
	if t.Reads("fixings") {
		t.Takes = distinct(append(t.Takes, expiryColumn, startColumn))
	}
	t.Read = func(r Row) Product {
		if t.Err != nil {
			return Scripted{err: t.Err}
		}
		return readScripted(r, def, r.Any)
	}
	return t
}

// readScripted reads the dates as any trade's are read, and the other columns by a function.
func readScripted(r Row, def *script.Def, read func(column string) any) Scripted {
	arguments := make([]any, len(def.Params))
	hasExpiry := slices.ContainsFunc(def.Params, func(p script.Param) bool { return strings.EqualFold(p.Name, "expiry") })
	for i, p := range def.Params {
		column := p.Name
		if !r.Has(column) {
			column = strings.ToLower(column)
		}
		switch {
		case p.Optional && !r.Has(column):
		case column == "start":
			start := field.TimeOr(r, "start", 0)
			arguments[i] = start
			r.Fail(fault.Date("start", start))
		case column == "expiry":
			arguments[i] = r.Time("expiry")
			r.Fail(fault.Date("expiry", r.Time("expiry")))
		case column == "option":
			arguments[i] = r.Word("option", []string{"call", "put"})
		case column == "fixings":
			arguments[i] = readCheckedFixings(r, hasExpiry && r.Has("expiry"))
		default:
			arguments[i] = read(column)
		}
	}
	if r.Err() != nil {
		return Scripted{err: r.Err()}
	}
	return NewScripted(def, arguments)
}

func readCheckedFixings(r Row, mayEndLater bool) []float64 {
	var fixings []float64
	var expiry float64
	if mayEndLater {
		fixings, expiry = r.Fixings(), r.Time("expiry")
	} else {
		fixings = readFixingsToExpiry(r)
		expiry = lastOf(fixings)
	}
	_, err := pathContract(PathPayoff{Fixings: fixings}, expiry)
	r.Fail(fault.Join(checkFixings(fixings), err))
	return fixings
}
