package report

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// The sections of a line's figures.
const (
	styleSection = iota
	greekSection
	quoteSection
	tenorSection
	parameterSection
	scenarioSection
	sections
)

// line is a trade or a total, as all the formats see it.
type line struct {
	name    string
	trade   *result.Trade
	total   *result.Total
	price   valuation.Estimate
	buckets result.Buckets
	figures [sections][]result.Figure
}

func (p Prices) lines() (lines []line) {
	for i := range p.Trades {
		t := &p.Trades[i]
		l := p.lineOf(t.Figures, t.Buckets)
		l.name, l.trade, l.figures[styleSection] = t.ID, t, t.Styles
		l.figures[greekSection] = append(l.figures[greekSection], t.NamedGreeks...)
		lines = append(lines, l)
	}
	for i := range p.Totals {
		t := &p.Totals[i]
		l := p.lineOf(t.Figures, t.Buckets)
		l.name, l.total = "total", t
		if t.Label != "" {
			l.name = fmt.Sprintf("total, %s %s", t.Label, t.Value)
			if t.Value == "" {
				l.name = "total, no " + t.Label
			}
		}
		lines = append(lines, l)
	}
	return lines
}

func (p Prices) lineOf(f valuation.Figures, b result.Buckets) line {
	l := line{price: f.Price, buckets: b}
	for _, g := range valuation.EveryGreek() {
		if e, has := f.Greeks[g]; has {
			l.figures[greekSection] = append(l.figures[greekSection], result.Figure{Name: g.String(), Estimate: e})
		}
	}
	for i, e := range f.VegaByQuote {
		l.figures[quoteSection] = append(l.figures[quoteSection], result.Figure{Name: b.Quotes[i].String(), Estimate: e})
	}
	for i, e := range f.RhoByTenor {
		l.figures[tenorSection] = append(l.figures[tenorSection], result.Figure{Name: b.Tenors[i].Curve + " " + b.Tenors[i].Maturity, Estimate: e})
	}
	for i, e := range f.ByParameter {
		l.figures[parameterSection] = append(l.figures[parameterSection], result.Figure{Name: b.Parameters[i], Estimate: e})
	}
	for i, e := range f.ProfitAndLoss {
		l.figures[scenarioSection] = append(l.figures[scenarioSection], result.Figure{Name: p.Scenarios[i], Estimate: e})
	}
	return l
}

// problem returns the price's error, or else that of the first figure that has one.
func (l line) problem() error {
	if l.price.Err != nil {
		return l.price.Err
	}
	for _, f := range slices.Concat(l.figures[:]...) {
		if f.Err != nil {
			return fmt.Errorf("%s: %w", f.Name, f.Err)
		}
	}
	return nil
}

// namesIn lists the figures that any line has in a section.
func namesIn(lines []line, section int) (names []string) {
	seen := map[string]bool{}
	for _, l := range lines {
		for _, f := range l.figures[section] {
			if !seen[f.Name] {
				names, seen[f.Name] = append(names, f.Name), true
			}
		}
	}
	if section == styleSection {
		return slices.DeleteFunc(slices.Clone(result.Styles), func(name string) bool { return !seen[name] })
	}
	return names
}

// inOrder returns a line's figure for each name, or nil where it has none.
func (l line) inOrder(section int, places map[string]int) []*result.Figure {
	figures := make([]*result.Figure, len(places))
	for i, f := range l.figures[section] {
		figures[places[f.Name]] = &l.figures[section][i]
	}
	return figures
}

func placesOf(names []string) map[string]int {
	places := map[string]int{}
	for i, name := range names {
		places[name] = i
	}
	return places
}

// Failure counts the trades that lack a price or a figure, and is nil if none does.
func (p Prices) Failure() error {
	var problems []error
	what := "lack a figure"
	lines := p.lines()
	for _, l := range lines[:len(p.Trades)] {
		if err := l.problem(); err != nil {
			problems = append(problems, err)
		}
		if l.price.Err != nil {
			what = "failed"
		}
	}
	if len(problems) == 0 {
		for _, l := range lines[len(p.Trades):] {
			if err := l.problem(); err != nil {
				return fmt.Errorf("a total lacks a figure: %w", err)
			}
		}
		return nil
	}
	return fmt.Errorf("%d of %d trades %s; the first: %w", len(problems), len(p.Trades), what, problems[0])
}

// fingerprint hashes the bits of each figure and standard error, in order. A failed one counts as two words of ones,
// since its message holds a path that differs between machines.
func fingerprint(lines []line) string {
	hash := sha256.New()
	add := func(e valuation.Estimate) {
		value, stdErr := math.Float64bits(e.Value), math.Float64bits(e.StdErr)
		if e.Err != nil {
			value, stdErr = math.MaxUint64, math.MaxUint64
		}
		hash.Write(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, value), stdErr))
	}
	for _, l := range lines {
		add(l.price)
		for _, f := range slices.Concat(l.figures[:]...) {
			add(f.Estimate)
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}

func (p Prices) engine() string { return cmp.Or(p.Engine, valuation.EngineVersion()) }

// paths is the most that any trade took, if there was a target.
func (p Prices) paths() (paths int64) {
	if !p.Options.HasTarget() {
		return p.Options.Paths
	}
	for _, t := range p.Trades {
		paths = max(paths, t.Paths)
	}
	return paths
}

func (p Prices) hasUnderlyings() bool {
	return slices.ContainsFunc(p.Trades, func(t result.Trade) bool { return t.Underlying != "" })
}

func (p Prices) hasGrids() bool {
	return slices.ContainsFunc(p.Trades, func(t result.Trade) bool { return t.GridError != nil })
}
