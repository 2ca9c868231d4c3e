package input

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/sheet"
)

// headerReach is the number of rows, not counting empty ones, among which the header is looked for.
const headerReach = 50

var sheetPattern = regexp.MustCompile(`(?i)^(.*\.xls[xm])#(.+)$`)

// SplitSheet parts book.xlsx#Trades into the file and the sheet, which is empty if none is named.
func SplitSheet(name string) (file, sheetName string) {
	if parts := sheetPattern.FindStringSubmatch(name); parts != nil {
		return parts[1], parts[2]
	}
	return name, ""
}

// OpenTable finds the header of a table that may have the known columns, and keeps the rows below it.
// The name is the file's, with its sheet if the user chose one.
func OpenTable(name string, data []byte, known []string) (*Table, error) {
	return (&Table{header: fault.Place{File: name}}).open(data, known)
}

func (t *Table) open(data []byte, known []string) (*Table, error) {
	open := t.openDelimited
	if _, sheetName := SplitSheet(t.header.File); sheet.IsWorkbook(data) {
		open = t.openWorkbook
	} else if sheetName != "" {
		return nil, t.locate(errors.New("this is not an xlsx workbook, so it has no sheets"))
	}
	if err := open(data, known); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Table) locate(err error) error {
	if row, ok := errors.AsType[*fault.Row](err); ok {
		return fault.Place{File: t.header.File, Line: row.Index + 1}.Wrap(row.Err)
	}
	return fault.Place{File: t.header.File}.Wrap(err)
}

func (t *Table) noHeader(known []string) error {
	err := fmt.Errorf("one of the first %d rows must name the columns, from: %s", headerReach, strings.Join(known, ", "))
	if t.isName != nil {
		err = fmt.Errorf("none of the first %d rows names an underlying; %s", headerReach, squareOrPairs)
	}
	return t.placeOf(1).Wrap(err)
}

// openDelimited takes the line and the separator that give the most known columns, and of equals the first.
func (t *Table) openDelimited(data []byte, known []string) error {
	data, guessed, err := decode(t.header.File, data)
	if err != nil {
		return err
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return t.locate(errors.New("the file is empty"))
	}
	if guessed > 0 {
		t.warnings = append(t.warnings, t.placeOf(guessed).Wrap(errors.New("this is not UTF-8, so it is read as Windows-1252")))
	}
	var best sheet.Delimited
	most, line, tried, rest := 0, 0, 0, data
	for text := range bytes.Lines(data) {
		line++
		if len(text) > sheet.LongestRow && most == 0 {
			return t.placeOf(line).Wrap(fmt.Errorf("the row is over the limit of %d MiB", sheet.LongestRow>>20))
		}
		if t.isName != nil || bytes.ContainsFunc(text, unicode.IsLetter) {
			for _, separator := range separatorsIn(text) {
				from := sheet.Delimited{Text: rest, Line: line, Separator: separator}
				if found := t.score(from.First(), known); found > most {
					best, most = from, found
				}
			}
		}
		rest = rest[len(text):]
		if len(bytes.Trim(text, ",;|\t \n")) > 0 {
			tried++
		}
		if tried == headerReach {
			break
		}
	}
	if most == 0 {
		return t.noHeader(known)
	}
	rows, errs := best.Rows()
	for _, err := range errs {
		t.errs = append(t.errs, t.locate(err))
	}
	if rows == nil {
		return Join(t.errs...)
	}
	above, _ := sheet.Delimited{Text: data[:len(data)-len(best.Text)], Line: 1, Separator: best.Separator}.Rows() // a title may be anything
	t.separator = best.Separator
	t.keep(above, rows, known)
	return nil
}

// separatorsIn has the commonest first. A line with none, or that ends within a quoted cell, could have any.
func separatorsIn(line []byte) []byte {
	separators := []byte(",\t;|")
	count := func(separator byte) int { return bytes.Count(line, []byte{separator}) }
	slices.SortStableFunc(separators, func(a, b byte) int { return count(b) - count(a) })
	if count('"')%2 == 1 {
		return separators
	}
	return slices.DeleteFunc(separators, func(separator byte) bool {
		return count(separator) == 0 && (separator != ',' || count(separators[0]) > 0)
	})
}

func (t *Table) openWorkbook(data []byte, known []string) error {
	book, err := sheet.OpenWorkbook(data)
	if err != nil {
		return t.locate(err)
	}
	file, _ := SplitSheet(t.header.File)
	chosen, err := t.chooseSheet(book, known)
	if err != nil {
		return t.locate(err)
	}
	t.from1904 = book.From1904
	if len(book.Sheets) > 1 {
		t.header.File = file + "#" + fault.Excerpt(chosen.Name)
	}
	rows, err := book.Rows(chosen, 0)
	if err != nil {
		return t.locate(err)
	}
	header, most := t.findHeader(rows, known)
	if most == 0 {
		return t.noHeader(known)
	}
	t.keep(rows[:header], rows[header:], known)
	return nil
}

func (t *Table) findHeader(rows []sheet.Row, known []string) (header, most int) {
	for i, row := range rows[:min(len(rows), headerReach)] {
		if found := t.score(row, known); found > most {
			header, most = i, found
		}
	}
	return header, most
}

// chooseSheet takes the one that is named, or else the visible one with over twice as many known columns as any other.
func (t *Table) chooseSheet(book *sheet.Workbook, known []string) (chosen sheet.Worksheet, err error) {
	file, wanted := SplitSheet(t.header.File)
	var names []string
	most, next := 0, 0
	for _, s := range book.Sheets {
		if wanted == "" && len(book.Sheets) == 1 || strings.EqualFold(strings.TrimSpace(s.Name), strings.TrimSpace(wanted)) {
			return s, nil
		}
		names = append(names, fault.Excerpt(s.Name))
		if wanted != "" || s.Hidden {
			continue
		}
		rows, err := book.Rows(s, headerReach)
		if err != nil {
			return chosen, fmt.Errorf("in the sheet %s: %s", fault.Excerpt(s.Name), err.Error())
		}
		if _, found := t.findHeader(rows, known); found > most {
			chosen, most, next = s, found, most
		} else {
			next = max(next, found)
		}
	}
	switch list := strings.Join(names, ", "); {
	case wanted != "":
		return chosen, fmt.Errorf("there is no such sheet; the sheets are %s", list)
	case most == 0 && t.isName != nil:
		return chosen, fmt.Errorf("no visible sheet names an underlying; %s; the sheets are %s", squareOrPairs, list)
	case most == 0:
		return chosen, fmt.Errorf("no visible sheet has a header with any of the columns %s; the sheets are %s", strings.Join(known, ", "), list)
	case most <= 2*next:
		return chosen, fmt.Errorf("more than one sheet could hold the table, so name it, as in %s#%s; the sheets are %s",
			file, fault.Excerpt(chosen.Name), list)
	case next > 2:
		doubt := fmt.Errorf("only the sheet %s is read, though another of %s has such columns too; name it as %s#%[1]s",
			fault.Excerpt(chosen.Name), list, file)
		t.warnings = append(t.warnings, t.locate(doubt))
	}
	return chosen, nil
}
