package input

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/sheet"
)

var unitsInTitle = regexp.MustCompile(`(?i)%|\b(per ?cent|pct|bps?|basis points?|thousands?|millions?|billions?|mio|mm|mn|000s)\b`)

// doubtLayout is about the rows that are passed over, or that may not be what they seem.
func (t *Table) doubtLayout(above []sheet.Row, header sheet.Row, known []string) {
	first := func(rows []sheet.Row, applies func(sheet.Row) bool, format string, args ...any) []error {
		if i := slices.IndexFunc(rows, applies); i >= 0 {
			return []error{t.placeOf(rows[i].Line).Wrap(fmt.Errorf(format, args...))}
		}
		return nil
	}
	isHeader := func(row sheet.Row) bool { return t.score(row, known) >= max(2, len(row.Cells)/2+1) }
	isData := func(row sheet.Row) bool { return len(row.Cells) >= max(2, min((len(header.Cells)+1)/2, 4)) }
	hasUnit := func(row sheet.Row) bool {
		return slices.ContainsFunc(row.Cells, func(c sheet.Cell) bool { return unitsInTitle.MatchString(c.Text) })
	}
	isHidden := func(row sheet.Row) bool { return row.Hidden }
	isTooWide := func(row sheet.Row) bool {
		return t.isName == nil && row.Width > header.Width && int(row.Cells[len(row.Cells)-1].Column) < len(t.headings)
	}
	if len(above) > 1 { // the last may only group the header's columns
		t.errs = append(t.errs, first(above[:len(above)-1], isHeader,
			"this looks like the header of a second table, besides the one in row %d; give all the rows one header", header.Line)...)
	}
	t.warnings = slices.Concat(t.warnings,
		first(above, isData, "this row is above the header, which is in row %d, so it is ignored", header.Line),
		first(above, hasUnit, "this row is above the header, so a unit in it is not applied; "+
			"put a percent sign or bp in the heading or the cells, and write amounts in full"),
		first(t.rows, isHidden, "this row is hidden or filtered out, and such rows are read like any other"),
		first(t.rows, isTooWide, "this row has more cells than the header; "+
			"if a number or unquoted text has a comma in it, the cells after it are under the wrong columns"))
}

// doubtUnits is about vols that a heading puts in percent and that look like decimals, or the reverse.
func doubtUnits(rows []*Record, units map[string]string) (warnings []error) {
	firstWith := func(name string, applies func(text string, x float64) bool) *Record {
		for _, r := range rows {
			if !r.Has(name) {
				continue
			}
			if x, _ := ParseNumber(r.find(name).text); applies(r.find(name).text, x) {
				return r
			}
		}
		return nil
	}
	warn := func(r *Record, name, format string) {
		if r != nil {
			warnings = append(warnings, warning.Coded(warning.DoubtfulUnit, r.Wrap(fault.In(name, format, fault.Excerpt(r.find(name).text)))))
		}
	}
	for _, name := range []string{"atm", "vol", "black_vol"} {
		if units[name] == "%" && firstWith(name, func(_ string, x float64) bool { return x >= 0.01 || x <= 0 }) == nil {
			warn(firstWith(name, func(string, float64) bool { return true }), name, "the heading says percent, so this is read as %s")
		}
	}
	for name := range strings.FieldsSeq(wings) {
		if units["atm"] == "%" {
			warn(firstWith(name, func(text string, x float64) bool { return x != 0 && !strings.HasSuffix(text, "%") }), name,
				"%s is read as a decimal, though the heading of atm says percent; if this is in percent too, say so in its heading")
		}
	}
	return warnings
}

// doubtConversion is about a spreadsheet that was set to another order than a file's, and so made dates of only those that it misread.
func (e *dateEvidence) doubtConversion() (line int, doubt error) {
	if e.first.line == 0 || e.typedEarly.line == 0 || e.typedLate {
		return 0, nil
	}
	return e.typedEarly.line, fmt.Errorf("%s is a date, but %s is text; "+
		"the spreadsheet may have swapped the day and the month of those that it took for dates",
		e.typedEarly.text, e.first)
}
