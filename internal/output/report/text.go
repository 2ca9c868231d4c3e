// Package report writes results as a table, JSON or CSV. JSON and CSV numbers read back to the same bits.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/rivo/uniseg"
)

// Printable escapes the characters with which a user's text could move the cursor or break a line.
func Printable(text string) string {
	if isPlain(text) {
		return text
	}
	var out strings.Builder
	for _, c := range text {
		if strconv.IsGraphic(c) {
			out.WriteRune(c)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(c), "'"))
		}
	}
	return out.String()
}

var negativeInteger = regexp.MustCompile(`^-\d+$`)

// steersTerminal is true of the characters that move the cursor, start an escape sequence or turn the text around.
func steersTerminal(c rune) bool {
	if ' ' <= c && c <= '~' { // nearly all, and the tables are slow
		return false
	}
	return c != '\n' && c != '\t' && (unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c))
}

func escapeControls(text string) string {
	if !strings.ContainsFunc(text, steersTerminal) {
		return text
	}
	var out strings.Builder
	for _, c := range text {
		if steersTerminal(c) {
			fmt.Fprintf(&out, `\u%04x`, c)
		} else {
			out.WriteRune(c)
		}
	}
	return out.String()
}

// inert stops a spreadsheet from running a user's text as a formula, and a terminal from obeying it.
func inert(text string) string {
	text = escapeControls(text)
	if strings.IndexAny(text, "=+-@\t\n＝＋－＠") == 0 && !negativeInteger.MatchString(text) {
		return "'" + text
	}
	return text
}

func exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// writeJSON escapes more than JSON needs, which changes no string.
func writeJSON(w io.Writer, document any) error {
	data, err := json.MarshalIndent(document, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, escapeControls(string(data))+"\n")
	}
	return err
}

// columns lays out a table with its first column to the left and the rest to the right.
// Cells beyond the header's are remarks, which are left as they are.
func columns(rows [][]string) string {
	var out strings.Builder
	_ = writeColumns(&out, slices.Values(rows)) // a builder takes anything
	return out.String()
}

// writeColumns is columns for more rows than can be held. It reads them twice.
func writeColumns(w io.Writer, rows iter.Seq[[]string]) error {
	var widths []int
	for row := range rows {
		if widths == nil {
			widths = make([]int, len(row))
		}
		for i := range widths {
			widths[i] = max(widths[i], widthOf(Printable(row[i])))
		}
	}
	var text []byte
	for row := range rows {
		text = text[:0]
		for i, cell := range row {
			cell, padding := Printable(cell), ""
			if i < len(widths) {
				padding = strings.Repeat(" ", widths[i]-widthOf(cell))
			}
			if i == 0 {
				text = append(append(text, cell...), padding...)
			} else {
				text = append(append(append(text, "  "...), padding...), cell...)
			}
		}
		text = append(text, '\n')
		if _, err := w.Write(text); err != nil {
			return err
		}
	}
	return nil
}

func isPlain(text string) bool {
	return !strings.ContainsFunc(text, func(c rune) bool { return c < ' ' || c > '~' })
}

func widthOf(text string) int {
	if isPlain(text) {
		return len(text)
	}
	return uniseg.StringWidth(text)
}

// These give the results their formats.
type (
	// Prices is those of a book.
	Prices result.Prices
	// Comparison is several opinions of each trade.
	Comparison result.Comparison
	// Calibration is a model's fit.
	Calibration result.Calibration
	// Findings are those of a check.
	Findings result.Findings
	// Smiles is what several formulas make of each expiry.
	Smiles []result.Smile
)
