package input

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/sheet"
)

// dialect is how one table is written.
type dialect struct {
	Format
	separator byte
	from1904  bool
	inline    bool // in the job itself, whose numbers have one spelling
	headings  []heading

	numbers numberEvidence
	dates   dateEvidence
}

// respell rewrites the cells as a job file would have them, so that the readers know one spelling. It first looks at
// them all, since one cell may settle another.
func respell(rows []*Record, d dialect) (warnings []error) {
	units := map[string]string{}
	for _, h := range d.headings {
		if h.column != h.written {
			units[h.column] = h.unit
		}
	}
	eachCell(rows, func(_ *Record, f *field, k kind) {
		if f.text = tidy(f.text); k != levelsKind { // whose commas are not understood yet
			f.text = withUnit(f.text, units[f.name], k)
		}
		if !f.typed {
			d.observe(f, k)
		}
	})
	eachCell(rows, func(r *Record, f *field, k kind) {
		if text, err := d.plain(f, k); err != nil {
			r.Refuse(f.name, "%v", err)
		} else {
			f.text = withUnit(text, units[f.name], k)
		}
	})
	if line, doubt := d.dates.doubt(d.Format); doubt != nil {
		warnings = append(warnings, Place{rows[0].File, line}.Wrap(doubt))
	}
	if line, doubt := d.doubtMarks(); doubt != nil {
		warnings = append(warnings, Place{rows[0].File, line}.Wrap(doubt))
	}
	return append(warnings, doubtPercentHeadings(rows, units)...)
}

func eachCell(rows []*Record, visit func(*Record, *field, kind)) {
	for _, r := range rows {
		for i := range r.fields {
			if f := &r.fields[i]; f.text != "" && !f.refused && !r.shapeless && kinds[f.name] != textKind {
				visit(r, f, kinds[f.name])
			}
		}
	}
}

// withUnit puts the heading's unit on each number that has none.
func withUnit(text, unit string, k kind) string {
	if unit != "" && k == levelsKind {
		items := splitList(text)
		for i, item := range items {
			items[i] = withUnit(item, unit, numberKind)
		}
		return strings.Join(items, " ")
	}
	if unit == "" || splitNumber(text).digits == "" || splitNumber(text).unit != "" {
		return text
	}
	return text + unit
}

// doubtPercentHeadings warns of vols under a percent sign that all look like decimals.
func doubtPercentHeadings(rows []*Record, units map[string]string) (warnings []error) {
	for _, name := range []string{"atm", "vol", "black_vol"} {
		first := slices.IndexFunc(rows, func(r *Record) bool { return r.Has(name) })
		if units[name] == "%" && first >= 0 && !slices.ContainsFunc(rows, func(r *Record) bool {
			if !r.Has(name) {
				return false
			}
			x, err := ParseNumber(r.find(name).text)
			return err != nil || x >= 0.01 || x <= 0
		}) {
			warnings = append(warnings, rows[first].Wrap(fault.In(name, "the heading says percent, so this is read as %s", Excerpt(rows[first].find(name).text))))
		}
	}
	return warnings
}

// isPlainDate is true of YYYY-MM-DD, as most dates are.
func isPlainDate(text string) bool {
	return len(text) == len(time.DateOnly) && text[4] == '-' && text[7] == '-' && isBare(text[:4]) && isBare(text[5:7]) && isBare(text[8:])
}

func (d *dialect) observe(f *field, k kind) {
	if isPlainDate(f.text) {
		return
	}
	if k == timeKind || k == scheduleKind {
		if date := splitDate(f.text); date != nil {
			d.dates.observe(date, f)
			return
		}
	}
	switch k {
	case numberKind, amountKind, rateKind, timeKind, lengthKind:
		d.numbers.observe(f)
	case scheduleKind:
		for _, item := range splitList(f.text) {
			if date := splitDate(item); date != nil {
				d.dates.observe(date, f)
			}
		}
	default:
	}
}

func (d *dialect) plain(f *field, k kind) (string, error) {
	if isPlainDate(f.text) {
		return f.text, nil
	}
	switch k {
	case wordKind:
		return plainWord(f.name, f.text), nil
	case timeKind:
		return d.plainTime(f)
	case lengthKind:
		if tenor := plainTenor(f.text); tenor != f.text {
			return tenor, nil
		}
	case scheduleKind:
		return d.plainSchedule(f)
	case levelsKind:
		// A comma between digits parts a list, unless the file has decimal commas or the number has a decimal point too.
		if n := splitNumber(f.text); !groupedWithDecimals.MatchString(n.digits) && (!d.mayHaveDecimalCommas() || n.digits == "") {
			return d.plainList(f)
		}
	default:
	}
	return d.plainNumber(f)
}

var (
	groupedWithDecimals = regexp.MustCompile(`^[1-9]\d?\D\d{3}[.,]\d+$`)
	groupedCount        = regexp.MustCompile(`^[1-9]\d{0,2}(\D\d{3})+$`)
	commaInNumber       = regexp.MustCompile(`(\d),(\d)`)
)

func (d *dialect) plainTime(f *field) (string, error) {
	if date := splitDate(f.text); date != nil {
		return d.dates.settle(date, d.Format)
	}
	if date, is := numberedDate(f.text, d.from1904); is {
		return date.Format(time.DateOnly), nil
	}
	if tenor := plainTenor(f.text); tenor != f.text {
		return tenor, nil
	}
	return d.plainNumber(f)
}

// numberedDate reads a spreadsheet's date number from 1954 to 2119. No time in years is so large.
func numberedDate(text string, from1904 bool) (time.Time, bool) {
	if whole, zeros, _ := strings.Cut(strings.Replace(text, ",", ".", 1), "."); len(whole) == 5 && strings.Trim(zeros, "0") == "" {
		if serial, err := strconv.Atoi(whole); err == nil && serial >= 20_000 && serial <= 80_000 {
			return sheet.SerialDate(float64(serial), from1904), true
		}
	}
	return time.Time{}, false
}

func (d *dialect) plainSchedule(f *field) (string, error) {
	counts := f.name == "monitoring" || f.name == "fixings"
	_, numbered := numberedDate(f.text, false)
	switch word := plainWord(f.name, f.text); {
	case word != f.text:
		return word, nil
	case splitDate(f.text) != nil || numbered && !counts:
		return d.plainTime(f)
	case counts && groupedCount.MatchString(f.text):
		return d.plainNumber(f)
	}
	return d.plainList(f)
}

// plainList leaves a cell as it is unless it has a date to respell, or decimal commas.
func (d *dialect) plainList(f *field) (string, error) {
	text := f.text
	if !f.typed && d.mayHaveDecimalCommas() && commaInNumber.MatchString(text) && !slices.ContainsFunc(splitList(text), func(item string) bool { return splitDate(item) != nil }) {
		if mark, _ := d.decimalMark(); mark != ',' {
			return "", d.ambiguous(text, "could have decimal commas, or commas between its items")
		}
		text = commaInNumber.ReplaceAllString(text, "$1.$2")
	}
	items, changed := splitList(text), false
	for i, item := range items {
		if date := splitDate(item); date != nil {
			plain, err := d.dates.settle(date, d.Format)
			if err != nil {
				return "", err
			}
			items[i], changed = plain, changed || plain != item
		}
	}
	if changed {
		return "[" + strings.Join(items, " ") + "]", nil
	}
	return text, nil
}

func splitList(text string) []string {
	return strings.FieldsFunc(text, func(c rune) bool { return strings.ContainsRune("[],;| \t\n\u00a0", c) })
}
