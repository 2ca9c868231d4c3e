package report

import (
	"iter"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/run/result"
)

// layout is one table of a section's figures.
type layout struct {
	columns []string // after that of the lines' names
	rows    iter.Seq[[]string]
}

// layouts sets a section's figures side by side if there are few, and each grid apart. The label is that of a column of names.
func (p Prices) layouts(section, mostWide int, label string) (tables []layout) {
	names := p.namesIn(section)
	if section == scenarioSection && len(names) > 0 {
		laidOut := map[string]bool{}
		for _, g := range p.Grids() {
			tables = append(tables, layout{append([]string{label}, g.Columns...), p.gridRows(g)})
			for i, end := g.Span(); i < end; i++ {
				laidOut[p.Scenarios[i]] = true
			}
		}
		names = slices.DeleteFunc(names, func(name string) bool { return laidOut[name] })
	}
	switch {
	case len(names) == 0:
		return tables
	case section == greekSection && len(names) > mostWide && p.InDeskUnits(): // in two, since the amounts make them too many
		spot := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !isOfTheSpot(name) })
		rest := slices.DeleteFunc(names, isOfTheSpot)
		return append(tables, p.wide(section, spot), p.wide(section, rest))
	case section == quoteSection || section == tenorSection || section == assetSection || len(names) > mostWide:
		return append(tables, layout{[]string{label, "value", "stderr"}, p.longRows(section, names)})
	}
	return append(tables, p.wide(section, names))
}

// wide ends each row of Greeks in desk units with its currency, if those differ.
func (p Prices) wide(section int, names []string) layout {
	places, isForeign := placesOf(names), func(t result.Trade) bool { return t.Currency != "" && t.Currency != p.Currency }
	mixed := section == greekSection && p.InDeskUnits() && slices.ContainsFunc(p.Trades, isForeign)
	if mixed {
		names = append(slices.Clip(names), "currency")
	}
	return layout{names, func(yield func([]string) bool) {
		for l := range p.lines {
			row := []string{l.name}
			for _, f := range l.inOrder(section, places) {
				row = append(row, withError(f))
			}
			if mixed && l.trade != nil {
				row = append(row, l.trade.Currency)
			} else if mixed {
				row = append(row, p.Currency)
			}
			if len(l.figures(section)) > 0 && !yield(row) {
				return
			}
		}
	}}
}

func (p Prices) longRows(section int, names []string) iter.Seq[[]string] {
	places := placesOf(names)
	return func(yield func([]string) bool) {
		for l := range p.lines {
			for _, f := range l.figures(section) {
				if _, shown := places[f.Name]; !shown {
					continue
				}
				if value, stdErr := rounded(f.Estimate); !yield([]string{l.name, f.Name, value, stdErr}) {
					return
				}
			}
		}
	}
}
