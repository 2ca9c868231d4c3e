package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

const deskUnits = "desk"

// meanings has the desk unit of each kind of figure, in the order of the output.
var meanings = [][2]string{
	{"delta", "in cash: the amount of the underlying, times its spot"},
	{valuation.DeltaUnits, "the amount of the base currency, or the units of the asset"},
	{"gamma", "in cash: the change in the amount of the underlying for 1% of its spot"},
	{valuation.GammaUnits, "the change in delta_units for 1% of the spot"},
	{"cross_gamma", "the change in one asset's cash delta for 1% of the other's spot"},
	{"vega", "for a vol point"},
	{"vanna", "the change in delta for a vol point"},
	{"volga", "the change in vega for a vol point"},
	{"rho_domestic", "for a basis point"},
	{"rho_foreign", "for a basis point"},
	{"theta", "for a day"},
	{"theta_by_date", "for a day"},
	{"exposure", "the net amount of each currency, with the trades' own value, and the units of each asset"},
	{"vega_by_quote", "for a vol point"},
	{"rho_by_tenor", "for a basis point, or for a pip of a forward"},
	{"correlation", "for 0.01 of correlation"},
	{"by_parameter", "per unit of the parameter"},
}

// InDeskUnits reports whether the risks are.
func (p Prices) InDeskUnits() bool { return (*result.Prices)(&p).InDeskUnits() }

// UnitOf says what a kind of figure is for, such as "for a vol point". It is empty unless the risks are in desk units.
func (p Prices) UnitOf(kind string) string {
	if i := slices.IndexFunc(meanings, func(m [2]string) bool { return m[0] == kind }); i >= 0 && p.InDeskUnits() {
		return meanings[i][1]
	}
	return ""
}

// UnitsSheet says what each kind of figure that the results have is for. It has no rows unless those are in desk units.
func (p Prices) UnitsSheet() Sheet {
	sheet, has := Sheet{Title: "Desk units", Columns: []string{"figure", "unit"}}, map[string]bool{}
	if !p.InDeskUnits() {
		return sheet
	}
	for l := range p.lines {
		for _, f := range l.figures(greekSection) {
			has[f.Name] = true
		}
		for _, r := range l.ByAsset {
			has[r.Name] = true
		}
		for kind, count := range map[string]int{
			"exposure": len(l.exposures()), "vega_by_quote": len(l.VegaByQuote),
			"rho_by_tenor": len(l.RhoByTenor), "by_parameter": len(l.ByParameter),
		} {
			has[kind] = has[kind] || count > 0
		}
	}
	for _, m := range meanings {
		if has[m[0]] {
			sheet.Rows = append(sheet.Rows, []string{m[0], m[1]})
		}
	}
	sheet.Rows = append(sheet.Rows, []string{"vol_point", p.volPoints()})
	return sheet
}

func (p Prices) volPoints() string {
	normal, lognormal := map[string]bool{}, false
	var names []string
	for _, t := range p.Trades {
		if t.Price.Err == nil && t.VolPoint != valuation.BasisPoint {
			lognormal = true
		} else if t.Price.Err == nil && !normal[t.Underlying] {
			normal[t.Underlying], names = true, append(names, t.Underlying)
		}
	}
	switch {
	case names == nil:
		return "1% of vol"
	case !lognormal:
		return "1 bp of normal vol"
	}
	return "1% of vol, but 1 bp of normal vol for " + strings.Join(names, ", ")
}

func (p Prices) unitsToJSON() map[string]string {
	units := map[string]string{"system": deskUnits}
	for _, row := range p.UnitsSheet().Rows {
		units[row[0]] = row[1]
	}
	return units
}

func (p Prices) unitsFrame() frame.Frame {
	var rows [][]frame.Cell
	for _, row := range p.UnitsSheet().Rows {
		rows = append(rows, []frame.Cell{frame.Text(row[0]), frame.Text(row[1])})
	}
	return frame.Frame{Name: "units", Columns: frame.ColumnsOf(frame.Texts, "figure", "unit"), Rows: slices.Values(rows)}
}

// inUnits returns a Greek as an amount of the underlying, if the line has it so.
func (l line) inUnits(g valuation.Greek) (figures []result.Figure) {
	for _, a := range l.Amounts {
		if g == valuation.Delta && a.Name == valuation.DeltaUnits || g == valuation.Gamma && a.Name == valuation.GammaUnits {
			figures = append(figures, result.Figure{Name: a.Name, Estimate: a.Estimate})
		}
	}
	return figures
}

// inGreekOrder sorts the names of Greeks, which the first line may not have all of.
func inGreekOrder(names []string) []string {
	rank := func(name string) uint {
		return uint(slices.IndexFunc(meanings, func(m [2]string) bool { return m[0] == name })) // so any other comes last
	}
	return slices.SortedStableFunc(slices.Values(names), func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
}

func isOfTheSpot(greek string) bool {
	return strings.HasPrefix(greek, "delta") || strings.HasPrefix(greek, "gamma")
}

func (l line) exposures() []valuation.AssetRisk {
	first := slices.IndexFunc(l.Amounts, func(a valuation.AssetRisk) bool { return a.Asset != "" })
	if first < 0 {
		return nil
	}
	return l.Amounts[first:]
}

// exposureName keeps an asset apart from a currency, whose name it may have.
func exposureName(a valuation.AssetRisk) string {
	if a.Name == valuation.AssetExposure {
		return a.Asset + " units"
	}
	return a.Asset
}
