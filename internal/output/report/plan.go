package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/run/result"
)

// The table names so many groups and trades, and the JSON all.
const mostGroupsShown, mostTradesNamed = 12, 8

// writePlan lists the dearest groups first.
func writePlan(w *strings.Builder, plan result.Plan) {
	if len(plan.Groups) == 0 {
		return
	}
	groups, total := slices.Clone(plan.Groups), plan.Cost()
	slices.SortStableFunc(groups, func(a, b result.PathGroup) int { return cmp.Compare(b.Cost, a.Cost) })
	fmt.Fprintf(w, "the prices take %s of paths, and roughly %.2g steps of a path\n", counted(len(groups), "group"), total)
	table, named := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), groups[0].Underlying != ""
	row := func(underlying, format string, cells ...any) {
		lead := ""
		if named {
			lead = Printable(fault.Excerpt(underlying)) + "\t"
		}
		_, _ = fmt.Fprintf(table, "  %s%s\n", lead, fmt.Sprintf(format, cells...)) // into memory
	}
	hasJoint := slices.ContainsFunc(groups, func(g result.PathGroup) bool { return g.Assets != nil })
	ifJoint := func(cell any) string {
		if !hasJoint {
			return ""
		}
		return fmt.Sprint(cell, "\t")
	}
	row("underlying", "%sgrid\twatched\ttrades\tyears\tsteps\tcost", ifJoint("assets"))
	for _, g := range groups[:min(len(groups), mostGroupsShown)] {
		row(g.Underlying, "%s%s\t%s\t%d\t%.3g\t%d\t%.0f%%",
			ifJoint(max(1, len(g.Assets))), g.Grid, g.Watch, g.Trades, g.Until, g.Steps, 100*g.Cost/total)
	}
	_ = table.Flush()
	if len(groups) > mostGroupsShown {
		rest := result.Plan{Groups: groups[mostGroupsShown:]}
		fmt.Fprintf(w, "  and %d more, which cost %.0f%%\n", len(rest.Groups), 100*rest.Cost()/total)
	}
	for _, a := range plan.Apart {
		var names []string
		for _, id := range a.Trades[:min(len(a.Trades), mostTradesNamed)] {
			names = append(names, Printable(fault.Excerpt(id)))
		}
		if more := len(a.Trades) - len(names); more > 0 {
			names = append(names, fmt.Sprintf("and %d more", more))
		}
		fmt.Fprintf(w, "apart, since %s: %s\n", a.Reason, strings.Join(names, ", "))
	}
}
