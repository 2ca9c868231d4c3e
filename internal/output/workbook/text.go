package workbook

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Excel counts letters in units of UTF-16.
const (
	mostLetters     = 32_767
	mostNameLetters = 31
)

// cut parts a text after at most so many letters.
func cut(text string, most int) (head, rest string) {
	if len(text) <= most {
		return text, ""
	}
	for i, c := range text {
		if most -= utf16.RuneLen(c); most < 0 {
			return text[:i], text[i:]
		}
	}
	return text, ""
}

// valid spells out each byte that is not UTF-8, as in \xff.
func valid(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	var out strings.Builder
	for text != "" {
		c, size := utf8.DecodeRuneInString(text)
		if c == utf8.RuneError && size == 1 {
			fmt.Fprintf(&out, `\x%02x`, text[0])
		} else {
			out.WriteRune(c)
		}
		text = text[size:]
	}
	return out.String()
}

// escapeEnd is an underscore, or a character that XML lacks and that is so written from one.
const escapeEnd = `[_\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]`

// Any reader takes the first for an escape, and LibreOffice the second too.
var (
	likeAnEscape     = regexp.MustCompile(`^_x[0-9A-Fa-f]{4}` + escapeEnd)
	likeAShortEscape = regexp.MustCompile(`_[xX][0-9A-Fa-f]{1,3}` + escapeEnd)
)

var entities = map[rune]string{'&': "&amp;", '<': "&lt;", '>': "&gt;", '"': "&quot;", '\r': "&#13;"}

// escaped writes the characters that XML cannot hold as in _x001B_ (the format's ST_Xstring).
func escaped(text string) string {
	isSpecial := func(c rune) bool { return c < ' ' || c == '&' || c == '<' || c == '>' || c == '"' || c >= 0xfffe }
	if !strings.ContainsFunc(text, isSpecial) && !strings.Contains(text, "_x") {
		return text
	}
	var out strings.Builder
	for i, c := range text {
		switch {
		case entities[c] != "":
			out.WriteString(entities[c])
		case c < ' ' && c != '\t' && c != '\n' || c == 0xfffe || c == 0xffff || c == '_' && likeAnEscape.MatchString(text[i:]):
			fmt.Fprintf(&out, "_x%04X_", c)
		default:
			out.WriteRune(c)
		}
	}
	return out.String()
}

// inlineString parts a text such as leg_x1_a into runs, which every reader joins. An escape of its underscore would show in openpyxl.
func inlineString(text string) string {
	element := func(text string) string { return `<t xml:space="preserve">` + escaped(text) + "</t>" }
	var runs strings.Builder
	for at := likeAShortEscape.FindStringIndex(text); at != nil; at = likeAShortEscape.FindStringIndex(text) {
		runs.WriteString("<r>" + element(text[:at[0]+1]) + "</r>")
		text = text[at[0]+1:]
	}
	if runs.Len() == 0 {
		return element(text)
	}
	return runs.String() + "<r>" + element(text) + "</r>"
}

// freeName returns the nearest name that Excel allows for a sheet, and that no other has in either case.
func (b *book) freeName(wanted string) string {
	wanted = strings.Map(func(c rune) rune {
		if strings.ContainsRune(`[]:*?/\'`, c) || !unicode.IsGraphic(c) {
			return '_'
		}
		return c
	}, cmp.Or(wanted, "sheet"))
	name, _ := cut(wanted, mostNameLetters)
	isName := func(other string) bool { return strings.EqualFold(name, other) }
	for n := 2; isName("History") || slices.ContainsFunc(b.sheets, isName); n++ { // Excel keeps that name for itself
		suffix := fmt.Sprintf(" (%d)", n)
		name, _ = cut(wanted, mostNameLetters-len(suffix))
		name += suffix
	}
	return name
}

// columnName is A for 0, and AA for 26.
func columnName(place int) string {
	letter := string(rune('A' + place%26))
	if place < 26 {
		return letter
	}
	return columnName(place/26-1) + letter
}
