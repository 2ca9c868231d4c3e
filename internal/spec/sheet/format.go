package sheet

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/currency"
)

// format is what a cell's number format says about its meaning.
type format struct {
	date, percent bool
	unit          string // that the format writes after the number, as 0"M" shows 6 as 6M
}

var (
	formatLiteral = regexp.MustCompile(`"[^"]*"|\\.|[_*].|\[[^\]]*\]|(?i:general)`)
	// The signs of currencies that are letters, and not ISO codes.
	currencyWord = regexp.MustCompile(`^(kr|zł|Kč|Ft|Fr|lei|лв|р|руб|円|元|원)\.?$`)
)

const mostStyles = 1 << 17 // twice as many as Excel allows

func parseFormat(code string) (f format) {
	code, _, _ = strings.Cut(code[:min(len(code), 255)], ";") // the longest that Excel allows
	bare, after, end := "", "", 0
	for _, at := range append(formatLiteral.FindAllStringIndex(code, -1), []int{len(code), len(code)}) {
		between, literal := code[end:at[0]], code[at[0]:at[1]]
		bare, end = bare+between, at[1]
		if strings.ContainsAny(between, "0#?") || strings.EqualFold(literal, "general") {
			after = ""
		}
		if strings.HasPrefix(literal, `"`) || strings.HasPrefix(literal, `\`) {
			after += strings.Trim(literal, `"\ `)
		}
	}
	f.date, f.percent = strings.ContainsAny(strings.ToLower(bare), "dmyhs"), strings.Contains(bare, "%")
	_, notCurrency := currency.ParseISO(after)
	scaled := strings.HasSuffix(strings.TrimSpace(bare), ",") // so the unit is that of the shown number alone
	if !scaled && notCurrency != nil && !currencyWord.MatchString(after) && (after == "%" || strings.ContainsFunc(after, unicode.IsLetter)) {
		f.unit = after
	}
	return f
}

// builtInFormat is by ECMA-376, part 1, section 18.8.30.
func builtInFormat(id int) format {
	return format{
		percent: id == 9 || id == 10,
		date:    id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58,
	}
}

func (w *Workbook) readStyles(part string) error {
	custom, within := map[string]format{}, ""
	return w.parts.walk(part, func(e element) error {
		switch id := e.attribute("numFmtId"); {
		case e.name == "numFmts" || e.name == "cellXfs":
			within = e.name
			if e.ends {
				within = ""
			}
		case e.ends:
		case e.name == "numFmt" && within == "numFmts":
			custom[id] = parseFormat(e.attribute("formatCode"))
		case e.name == "xf" && within == "cellXfs":
			f, isCustom := custom[id]
			if !isCustom {
				number, _ := strconv.Atoi(id)
				f = builtInFormat(number)
			}
			w.formats = append(w.formats, f)
		}
		if len(w.formats)+len(custom) > mostStyles {
			return fmt.Errorf("the workbook is over the limit of %d styles", mostStyles)
		}
		return nil
	})
}

// SerialDate returns the moment that a spreadsheet's date number stands for, from March 1900 on.
func SerialDate(serial float64, from1904 bool) time.Time {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	days, rest := math.Modf(serial)
	return epoch.AddDate(0, 0, int(days)).Add(time.Duration(math.Round(rest*86400)) * time.Second)
}

// write gives text that reads back to the same bits. A number too small to be meant as a date stays a number.
func (f format) write(x float64, from1904 bool) string {
	const firstDate, lastDate = 367, 2_958_465
	switch {
	case f.date && x >= firstDate && x <= lastDate:
		return strings.TrimSuffix(SerialDate(x, from1904).Format(time.DateTime), " 00:00:00")
	case f.percent:
		return percentage(x)
	}
	return plain(x) + f.unit
}

func plain(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-9 || size >= 1e21) {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// percentage moves the decimal point. A typed 10.38% may be stored as 10.38 / 100, one bit from 0.1038, which is undone.
func percentage(x float64) string {
	typed, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 11, 64), 64)
	if math.Nextafter(x, typed) == typed {
		x = typed
	}
	digits, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	text := digits + "e" + strconv.Itoa(exponent+2)
	if shifted, err := strconv.ParseFloat(text, 64); err == nil && len(digits) <= 15 { // so few digits survive the trip
		text = plain(shifted)
	}
	return text + "%"
}
