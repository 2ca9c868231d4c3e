package report

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// The sections of a line's figures.
const (
	styleSection = iota
	greekSection
	exposureSection
	quoteSection
	tenorSection
	parameterSection
	assetSection
	exerciseSection
	scenarioSection
	sections
)

var sectionTitles = [sections]string{
	styleSection: "Quote styles", greekSection: "Greeks", exposureSection: "Exposure", quoteSection: "Vega by quote",
	tenorSection: "Rho by tenor", parameterSection: "By parameter", assetSection: "By asset", exerciseSection: "Early exercise",
	scenarioSection: "Profit and loss",
}

// line is a trade or a total, as all the formats see it. They make one at a time, since a book's figures may fill the memory.
type line struct {
	name  string
	trade *result.Trade
	total *result.Total
	valuation.Figures
	buckets   result.Buckets
	scenarios []string
}

// lines gives the trades and then the totals.
func (p Prices) lines(yield func(line) bool) {
	for l := range p.tradeLines {
		if !yield(l) {
			return
		}
	}
	p.totalLines(yield)
}

func (p Prices) tradeLines(yield func(line) bool) {
	for i := range p.Trades {
		if !yield(p.tradeLine(i)) {
			return
		}
	}
}

func (p Prices) tradeLine(i int) line {
	t := &p.Trades[i]
	return line{name: t.ID, trade: t, Figures: t.Figures, buckets: t.Buckets, scenarios: p.Scenarios}
}

func (p Prices) totalLines(yield func(line) bool) {
	for i := range p.Totals {
		t := &p.Totals[i]
		if !yield(line{name: nameAmongTrades(t.Label, t.Value), total: t, Figures: t.Figures, buckets: t.Buckets, scenarios: p.Scenarios}) {
			return
		}
	}
}

// TotalName is as in "desk flow", for a subtotal.
func TotalName(label, value string) string {
	switch {
	case label == "":
		return "total"
	case value == "":
		return "no " + label
	}
	return label + " " + value
}

// nameAmongTrades is as in "total, desk flow".
func nameAmongTrades(label, value string) string {
	if label == "" {
		return TotalName(label, value)
	}
	return "total, " + TotalName(label, value)
}

// leavesOut is the remark on a total, which is empty if none of its trades has failed.
func leavesOut(failed int) string {
	if failed == 0 {
		return ""
	}
	return fmt.Sprintf("leaves out the %d that failed", failed)
}

// figures returns those of a section.
func (l line) figures(section int) (figures []result.Figure) {
	switch section {
	case styleSection:
		if l.trade != nil {
			return l.trade.Styles
		}
		return nil
	case greekSection:
		for _, g := range valuation.EveryGreek() {
			if e, has := l.Greeks[g]; has {
				figures = append(append(figures, result.Figure{Name: g.String(), Estimate: e}), l.inUnits(g)...)
			}
		}
		if l.trade != nil {
			figures = append(figures, l.trade.NamedGreeks...)
		}
		return figures
	case exposureSection:
		for _, a := range l.exposures() {
			figures = append(figures, result.Figure{Name: exposureName(a), Estimate: a.Estimate})
		}
		return figures
	case quoteSection:
		return named(l.VegaByQuote, func(i int) string { return l.buckets.Quotes[i].String() })
	case tenorSection:
		return named(l.RhoByTenor, func(i int) string { return l.buckets.Tenors[i].String() })
	case parameterSection:
		return named(l.ByParameter, func(i int) string { return l.buckets.Parameters[i] })
	case assetSection:
		return result.ByAsset(l.ByAsset)
	case exerciseSection:
		if l.trade != nil {
			return l.trade.Bounds()
		}
		return nil
	}
	return named(l.profitAndLoss(), func(i int) string { return l.scenarios[i] })
}

func (l line) profitAndLoss() []valuation.Estimate {
	if l.trade != nil {
		return l.trade.Scenarios()
	}
	return l.ProfitAndLoss
}

func named(estimates []valuation.Estimate, name func(int) string) []result.Figure {
	figures := make([]result.Figure, len(estimates))
	for i, e := range estimates {
		figures[i] = result.Figure{Name: name(i), Estimate: e}
	}
	return figures
}

func (l line) everyFigure(yield func(result.Figure) bool) {
	for section := range sections {
		for _, f := range l.figures(section) {
			if !yield(f) {
				return
			}
		}
	}
}

// problem returns the price's error, or else that of the first figure that has one.
func (l line) problem() error {
	if l.Price.Err != nil {
		return l.Price.Err
	}
	for f := range l.everyFigure {
		if f.Err != nil {
			return fmt.Errorf("%s: %w", f.Name, f.Err)
		}
	}
	return nil
}

// namesIn lists the figures that any line has in a section.
func (p Prices) namesIn(section int) (names []string) {
	seen := map[string]bool{}
	for l := range p.lines {
		for _, f := range l.figures(section) {
			if !seen[f.Name] {
				names, seen[f.Name] = append(names, f.Name), true
			}
		}
	}
	if section == greekSection && p.InDeskUnits() {
		return inGreekOrder(names)
	}
	if section == styleSection {
		return slices.DeleteFunc(slices.Clone(result.Styles), func(name string) bool { return !seen[name] })
	}
	return names
}

// inOrder returns a line's figure for each name, or nil where it has none.
func (l line) inOrder(section int, places map[string]int) []*result.Figure {
	figures := make([]*result.Figure, len(places))
	own := l.figures(section)
	for i, f := range own {
		if place, shown := places[f.Name]; shown {
			figures[place] = &own[i]
		}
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

// Failure counts the trades that lack a price or a figure. It is nil if none does, and no total does.
func (p Prices) Failure() error {
	var first error
	count, what := 0, "lack a figure"
	for i := range p.Trades {
		if err := p.tradeLine(i).problem(); err != nil {
			first, count = cmp.Or(first, err), count+1
		}
		if p.Trades[i].Price.Err != nil {
			what = "failed"
		}
	}
	if count > 0 {
		return fmt.Errorf("%d of %d trades %s; the first: %w", count, len(p.Trades), what, first)
	}
	for l := range p.totalLines {
		err := l.problem()
		if lack, is := errors.AsType[valuation.Lack](err); is { // which the trade's own line does not show
			return fmt.Errorf("a total lacks a figure, as does the trade %s: %w", fault.Excerpt(p.Trades[lack.Trade()].ID), err)
		} else if err != nil {
			return fmt.Errorf("a total lacks a figure: %w", err)
		}
	}
	return nil
}

// fingerprint hashes the bits of each figure and standard error, in order. A failed one counts as two words of ones,
// since its message holds a path that differs between machines.
func fingerprint(lines iter.Seq[line]) string {
	hash := sha256.New()
	var words [16]byte
	add := func(e valuation.Estimate) {
		value, stdErr := math.Float64bits(e.Value), math.Float64bits(e.StdErr)
		if e.Err != nil {
			value, stdErr = math.MaxUint64, math.MaxUint64
		}
		hash.Write(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(words[:0], value), stdErr))
	}
	for l := range lines {
		add(l.Price)
		for f := range l.everyFigure {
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

func (p Prices) hasCurrencies() bool {
	return slices.ContainsFunc(p.Trades, func(t result.Trade) bool { return t.Currency != "" })
}

func (p Prices) hasGrids() bool {
	return slices.ContainsFunc(p.Trades, func(t result.Trade) bool { return t.GridError != nil })
}
