package input

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// numeral is a number as some locale writes it. Its digits are empty if the text is no number.
type numeral struct {
	sign, digits, exponent, unit string
}

const (
	minuses = `\-−–‒‑﹣`
	spaces  = ` \x{a0}\x{2009}\x{202f}`
)

var (
	numeralPattern = regexp.MustCompile(`^(\(?)(?:\p{Sc}[` + spaces + `]?)?([+` + minuses + `]?)(?:\p{Sc}[` + spaces + `]?)?` +
		`([.,]?\d(?:[\d.,'’` + spaces + `]*\d)?[.,]?)([eE][+` + minuses + `]?\d{1,4})?` +
		`(-?)[` + spaces + `]?(?:(%|(?i:bps?))|\p{Sc})?(\)?)(%|bp)?$`)
	plainMinus = regexp.MustCompile(`[` + minuses + `]`)
)

// isBare is true of digits with at most one point, as most numbers are.
func isBare(text string) bool {
	points := 0
	for i := range len(text) {
		if text[i] == '.' {
			points++
		} else if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return points <= 1 && len(text) > points
}

// isGrouped is true of groups of three digits, or as in India of two before the last three.
func isGrouped(whole, separator string) bool {
	if last := len(whole) - 3; last < 0 || !strings.HasSuffix(whole[:last], separator) || whole[0] == '0' {
		return false
	}
	groups := strings.Split(whole, separator)
	size := max(2, min(len(groups[1]), 3))
	for i, group := range groups {
		if !isBare(group) || strings.Contains(group, ".") || i == 0 && len(group) > size || i > 0 && i < len(groups)-1 && len(group) != size {
			return false
		}
	}
	return true
}

func splitNumber(text string) (n numeral) {
	if isBare(text) {
		return numeral{digits: text}
	}
	parts := numeralPattern.FindStringSubmatch(text)
	if parts == nil {
		return n
	}
	opens, sign, trails, closes := parts[1], plainMinus.ReplaceAllString(parts[2], "-"), parts[5], parts[7]
	if len(opens) != len(closes) || len(opens)+len(sign)+len(trails) > 1 || parts[6] != "" && parts[8] != "" {
		return n
	}
	if opens+trails != "" { // as accountants write a loss
		sign = "-"
	}
	return numeral{sign, parts[3], plainMinus.ReplaceAllString(parts[4], "-"), strings.TrimSuffix(strings.ToLower(parts[6]+parts[8]), "s")}
}

// under returns the number as a job file would have it, if it can be read with that decimal mark.
func (n numeral) under(mark byte) (plain string, grouped, readable bool) {
	whole, fraction, hasMark := strings.Cut(n.digits, string(mark))
	if n.digits == "" || whole+fraction == "" || strings.Trim(fraction, "0123456789") != "" {
		return "", false, false
	}
	if separators := strings.Trim(whole, "0123456789"); separators != "" {
		separator := string([]rune(separators)[0])
		// Nobody groups a percentage, or the digits before an exponent, with a mark that could be decimal.
		decimal := (n.unit == "%" || n.exponent != "") && !hasMark && strings.ContainsAny(separator, ".,")
		if decimal || !isGrouped(whole, separator) {
			return "", false, false
		}
		whole, grouped = strings.ReplaceAll(whole, separator, ""), true
	}
	if hasMark {
		whole += "." + fraction
	}
	return n.sign + whole + n.exponent + n.unit, grouped, true
}

// witness is a cell that can be read in only one way.
type witness struct {
	text string
	line int
}

func (w witness) String() string { return fmt.Sprintf("%s in row %d", fault.Excerpt(w.text), w.line) }

// numberEvidence is what a table's cells show of its decimal mark.
type numberEvidence struct {
	points, commas         int
	firstPoint, firstComma witness
	grouped                map[string]bool // the columns that have thousands for certain
}

func (e *numberEvidence) observe(f *field) {
	if !strings.ContainsAny(f.text, ".,") {
		return
	}
	n := splitNumber(f.text)
	_, pointGroups, byPoint := n.under('.')
	_, commaGroups, byComma := n.under(',')
	switch {
	case byPoint == byComma:
		return
	case byPoint:
		e.points, e.firstPoint = e.points+1, cmp.Or(e.firstPoint, witness{f.text, f.line})
	default:
		e.commas, e.firstComma = e.commas+1, cmp.Or(e.firstComma, witness{f.text, f.line})
	}
	if pointGroups || commaGroups {
		if e.grouped == nil {
			e.grouped = map[string]bool{}
		}
		e.grouped[f.name] = true
	}
}

// decimalMark is 0 if nothing shows it. It is stated if a setting says so and the table does not gainsay it.
func (d *dialect) decimalMark() (mark byte, stated bool) {
	switch e := d.numbers; {
	case d.File.Decimal != 0:
		return d.File.Decimal, true
	case e.commas > e.points:
		return ',', d.Job.Decimal == ',' && e.points == 0
	case e.points > 0:
		return '.', d.Job.Decimal == '.' && e.commas == 0
	case d.Job.Decimal == ',' && d.separator == ',':
		return 0, false
	}
	return d.Job.Decimal, d.Job.Decimal != 0
}

// plainNumber leaves text that is no number for its reader to refuse.
func (d *dialect) plainNumber(f *field) (string, error) {
	if f.typed || d.inline || isBare(f.text) && d.separator != ';' && d.numbers.commas == 0 && d.File.Decimal|d.Job.Decimal == 0 {
		return f.text, nil
	}
	n := splitNumber(f.text)
	byPoint, _, pointFits := n.under('.')
	byComma, _, commaFits := n.under(',')
	mark, stated := d.decimalMark()
	var err error
	plain := cmp.Or(byPoint, byComma)
	switch {
	case !pointFits && !commaFits:
		return f.text, nil
	case byPoint == byComma:
	case pointFits && commaFits:
		mark, err = d.settleMark(f, n, mark, stated)
		if mark == ',' {
			plain = byComma
		}
	case d.File.Decimal == ',' && pointFits:
		err = fmt.Errorf("%q is not a number with a decimal comma, which the job's formats give this file", fault.Excerpt(f.text))
	case d.File.Decimal == '.' && commaFits:
		err = fmt.Errorf("%q is not a number with a decimal point, which the job's formats give this file", fault.Excerpt(f.text))
	case mark == '.' && commaFits && d.numbers.points > 0 && d.separator != ';':
		err = fmt.Errorf("%q is not a number with a decimal point, like %s", fault.Excerpt(f.text), d.numbers.firstPoint)
	}
	if err == nil && (plain == f.text || mark != ',' && isPlain(f.text)) {
		return f.text, nil // which may name a quote
	}
	return plain, err
}

func isPlain(text string) bool {
	_, err := ParseNumber(text)
	return err == nil
}

// settleMark decides a number such as 1,250. The table's decimal mark is enough to read it as a decimal. To read it as
// thousands, the column must also be of money or have other thousands, or a setting must say so.
func (d *dialect) settleMark(f *field, n numeral, mark byte, stated bool) (byte, error) {
	own, e := byte(','), d.numbers
	if strings.Contains(n.digits, ".") {
		own = '.'
	}
	disputed := e.points > 0 && e.commas > 0 || d.Job.Decimal != 0 && d.Job.Decimal != mark
	switch counts := kinds[f.name] == amountKind || kinds[f.name] == scheduleKind; {
	case stated:
		return mark, nil
	case own == '.' && mark != ',' && d.Job.Decimal != ',' && (d.separator != ';' || mark == '.' && e.commas == 0):
		return '.', nil
	case !disputed && mark != 0 && (own == mark || counts || e.grouped[f.name]):
		return mark, nil
	}
	thousands, _, _ := n.under('.' + ',' - own)
	decimal, _, _ := n.under(own)
	return 0, d.ambiguous(f.text, fmt.Sprintf("could be thousands, %s, or the decimal %s", thousands, decimal))
}

func (d *dialect) ambiguous(text, readings string) error {
	if d.Job.Decimal != 0 {
		return fmt.Errorf("%q %s, and the file does not bear out the job's decimal setting; "+
			"give it its own, with formats: {files: {NAME: {decimal: point}}} or comma", fault.Excerpt(text), readings)
	}
	return fmt.Errorf("%q %s; say which with formats: {decimal: point} or {decimal: comma} in the job", fault.Excerpt(text), readings)
}

// doubtMarks is about a table that is read with both decimal marks.
func (d *dialect) doubtMarks() (line int, doubt error) {
	e := d.numbers
	if e.points == 0 || e.commas == 0 || d.File.Decimal != 0 || d.inline || e.commas <= e.points && d.separator != ';' {
		return 0, nil
	}
	line = max(e.firstPoint.line, e.firstComma.line)
	return line, fmt.Errorf("the table has both decimal marks, as in %s and %s", e.firstPoint, e.firstComma)
}
