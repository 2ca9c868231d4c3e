package input

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/sheet"
)

// ColumnName is the form in which a header's cell is matched.
func ColumnName(cell string) string {
	return strings.Join(strings.Fields(strings.ToLower(strings.ReplaceAll(strings.Trim(cell, unseen), "-", " "))), "_")
}

const unseen = " \t\u00a0\u200b\u200e\u200f\u2060\ufeff"

// tidy narrows full-width characters, and drops the spaces and the marks of no width that come with pasted text.
func tidy(text string) string {
	if utf8.RuneCountInString(text) == len(text) {
		return text
	}
	return strings.Trim(width.Fold.String(text), unseen)
}

// heading is a cell of the header.
type heading struct {
	written  string // as ColumnName has it; empty if the cell is
	squashed string // without its unit
	unit     string // "%" or "bp", which goes with each cell below
	currency bool   // it has the sign of one
	guessed  bool   // its column is one whose name it does not start with
	column   string // that it stands for; empty if it is passed over
	termKind kind   // of its cells, if it names a Term or a price
	harmless bool   // it is passed over without a word
	isListed bool   // it is in a chain of options
	group    string // the cell above it, squashed
}

var unitPattern = regexp.MustCompile(`(?i)^(.+?)` +
	`(?:[\s_,]*[(\[]\s*(?:in\s+)?(%|pct|percent|bps?)\s*[)\]]|[\s_,]+(?:in[\s_]+)?(%|pct|percent|bps?)|(%))$`)

var yearsPattern = regexp.MustCompile(`(?i)[\s_]*[(\[](?:in\s+)?(?:y|yrs?|years?)[)\]]$`)

// headingsOf has one for each column up to the row's last cell.
func headingsOf(row sheet.Row) []heading {
	headings := make([]heading, row.Cells[len(row.Cells)-1].Column+1)
	for _, cell := range row.Cells {
		h, name := &headings[cell.Column], strings.Join(strings.Fields(fault.Excerpt(tidy(cell.Text))), " ")
		if parts := unitPattern.FindStringSubmatch(name); parts != nil {
			name, h.unit = parts[1], "%"
			if strings.HasPrefix(strings.ToLower(parts[2]+parts[3]), "b") {
				h.unit = "bp"
			}
		}
		h.written, h.currency = ColumnName(cell.Text), strings.ContainsFunc(name, func(c rune) bool { return unicode.Is(unicode.Sc, c) })
		if h.unit != "" || !strings.ContainsAny(name, "%‰") { // a unit that is not understood must not be squashed away
			h.squashed = wingName(squash(yearsPattern.ReplaceAllString(name, "")))
		}
	}
	return headings
}

// match gives each heading the known column that it stands for: by its very name, or else by its letters and digits,
// or else by a synonym. It returns how many columns were found.
func match(headings []heading, known []string) int {
	if isListing(known) {
		return matchListing(headings)
	}
	found := map[string]bool{}
	claim := func(column string, fits func(h heading) bool) {
		if found[column] || !slices.Contains(known, column) {
			return
		}
		for i, h := range headings {
			if h.column == "" && h.written != "" && fits(h) {
				headings[i].column = column
				headings[i].guessed = h.written != column && !strings.HasPrefix(h.squashed, squash(column))
				found[column] = true
			}
		}
	}
	for i := range headings {
		headings[i].column = ""
	}
	for _, column := range known {
		claim(column, func(h heading) bool { return h.written == column })
	}
	for _, column := range known {
		squashed := squash(column)
		claim(column, func(h heading) bool { return h.squashed != "" && h.squashed == squashed && h.suits(column) })
	}
	for _, s := range synonyms {
		otherwiseMeant := slices.ContainsFunc(strings.Fields(s.unless), func(column string) bool { return found[column] })
		for name := range strings.FieldsSeq(s.names) {
			if !otherwiseMeant || strings.HasPrefix(name, s.column) {
				claim(s.column, func(h heading) bool { return h.squashed == name && h.suits(s.column) })
			}
		}
	}
	return len(found)
}

// suits refuses a unit over a column that cannot have it.
func (h heading) suits(column string) bool {
	k := kinds[column]
	if h.currency && column == "notional" { // which may be the other one of the pair
		return false
	}
	isShare := slices.Contains([]string{"amount", "price", "bid", "ask", "mixing", "correlation"}, column)
	return h.unit == "" || k == rateKind || h.unit == "%" && (k == numberKind || k == levelsKind || isShare)
}

// score is the number of known columns that a row names.
func score(row sheet.Row, known []string) int {
	if len(row.Cells) == 0 || len(row.Cells) > mostFields || row.Cells[len(row.Cells)-1].Column >= sheet.MostColumns {
		return 0
	}
	return match(headingsOf(row), known)
}

// checkHeadings refuses a column that is given twice or looks misspelt. It reads a misspelt one as what it resembles,
// so that its cells are checked too.
func checkHeadings(at fault.Place, headings []heading, isEmpty func(column int) bool, columns, optional []string) (warnings, errs []error) {
	absentFrom := func(names []string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
			return slices.ContainsFunc(headings, func(h heading) bool { return h.column == name })
		})
	}
	absent, absentOptional, seen := absentFrom(columns), absentFrom(optional), map[string]bool{}
	for i, h := range headings {
		if !h.isNamed() {
			continue
		}
		name := fault.Excerpt(h.written)
		warn := func(format string, args ...any) {
			unknown := fault.In(name, "unknown column, ignored%s", fmt.Sprintf(format, args...))
			warnings = append(warnings, warning.Coded(warning.UnknownColumn, at.Wrap(unknown)))
		}
		switch meant, perhaps := resembled(h.written, absent), resembled(h.written, absentOptional); {
		case h.column != "" && seen[h.column]:
			errs, headings[i].column = append(errs, at.Wrap(fault.In(h.column, "the column is given twice"))), ""
		case h.column != "":
			seen[h.column] = true
		case h.harmless:
		case isOurs(h) && isEmpty(i): // as in a template for all types of trade
		case meant != "":
			errs = append(errs, at.Wrap(fault.In(name, "unknown column; did you mean %q? If not, give it a name less like that", meant)))
			if !seen[meant] && isTypo(h.written, meant) {
				headings[i].column, seen[meant] = meant, true
			}
		case perhaps != "":
			warn("; did you mean %q?", perhaps)
		case slices.Contains(columns, "notional") && slices.Contains(sizes, h.squashed):
			warn("; a trade's size comes from notional alone, which is 1 if it is left out")
		default:
			warn("%s", h.passedOverFor(headings))
		}
	}
	return warnings, errs
}

// isOurs reports whether a heading is a column of some table.
func isOurs(h heading) bool {
	for column := range kinds {
		if squash(column) == h.squashed {
			return true
		}
	}
	return h.squashed == "cashflows"
}

// passedOverFor says which other heading is read as the column that this one could be.
func (h heading) passedOverFor(headings []heading) string {
	for _, s := range synonyms {
		i := slices.IndexFunc(headings, func(other heading) bool { return other.column == s.column })
		if i >= 0 && headings[i].written != s.column && slices.Contains(strings.Fields(s.names), h.squashed) {
			return fmt.Sprintf("; the %s is read from the column %q, unless you name this one %[1]s", s.column, fault.Excerpt(headings[i].written))
		}
	}
	return ""
}

// resembled returns the column that a name could be a misspelling of, if there is one.
func resembled(name string, columns []string) string {
	if len(columns) == 0 || distance(name, nearest(name, columns)) > 1+len(fault.Excerpt(name))/6 {
		return ""
	}
	return nearest(name, columns)
}

// isTypo is false of a name that says more than the column's, such as strike_currency, whose cells may be anything.
func isTypo(name, column string) bool { return len(name) <= len(column)+2 }
