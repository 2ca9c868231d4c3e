package workbook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
)

// column is one of a sheet.
type column struct {
	frame.Column
	look
	source  int // its place in the frame
	letters string
}

// addFrame gives each band of columns its sheets in turn. Every band starts with the first column, which names the rows.
func (b *book) addFrame(ctx context.Context, f frame.Frame) error {
	s, err := b.survey(ctx, f)
	first := len(b.sheets)
	for from := 1; err == nil && (from == 1 || from < len(f.Columns)); from += b.columns - 1 {
		var band []column
		for i := range min(len(f.Columns), from+b.columns-1) {
			if i == 0 || i >= from {
				band = append(band, column{f.Columns[i], s.looks[i], i, columnName(len(band))})
			}
		}
		next, stop := iter.Pull(f.Rows)
		for i := 0; err == nil && i < len(s.heights); i++ {
			err = b.addSheet(ctx, b.freeName(f.Name), band, s.heights[i], next)
		}
		stop()
	}
	switch names := b.sheets[first:]; {
	case err != nil:
	case len(names) > 1:
		b.notes = append(b.notes, fmt.Sprintf("the table %q is too big for one sheet, so it is in the %d sheets from %q to %q",
			f.Name, len(names), names[0], names[len(names)-1]))
	case names[0] != f.Name:
		b.notes = append(b.notes, fmt.Sprintf("the table %q is in the sheet %q", f.Name, names[0]))
	}
	return err
}

func (b *book) addSheet(ctx context.Context, name string, columns []column, height int, next func() ([]frame.Cell, bool)) error {
	if err := b.startPart("xl/" + sheetPart(len(b.sheets))); err != nil {
		return err
	}
	b.sheets = append(b.sheets, name)
	b.writeHead(columns, height)
	for row := range height {
		cells, ok := next()
		if _, err := b.out.Write(nil); err != nil || ctx.Err() != nil || !ok {
			return cmp.Or(err, ctx.Err(), errors.New("a table lost rows while it was written"))
		}
		line := strconv.Itoa(row + 2)
		b.print(`<row r="` + line + `">`)
		for i := range columns {
			b.writeCell(&columns[i], line, cells[columns[i].source])
		}
		b.print("</row>")
	}
	b.print("</sheetData></worksheet>")
	return b.out.Flush()
}

// writeHead goes as far as the end of the header, which is frozen, as is the first column of a wide sheet.
func (b *book) writeHead(columns []column, height int) {
	pane := `ySplit="1" topLeftCell="A2" activePane="bottomLeft"`
	if len(columns) > 8 && columns[0].look.letters > 0 && columns[0].look.letters <= 30 {
		pane = `xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight"`
	}
	b.printf(`<worksheet xmlns="%s"><dimension ref="A1:%s%d"/>`, mainSchema, columnName(max(len(columns)-1, 0)), height+1)
	b.printf(`<sheetViews><sheetView workbookViewId="0"><pane %s state="frozen"/></sheetView></sheetViews>`, pane)
	if len(columns) > 0 {
		b.print("<cols>")
		for i, c := range columns {
			b.printf(`<col min="%d" max="%[1]d" width="%d" customWidth="1"/>`, i+1, c.width(c.Column))
		}
		b.print("</cols>")
	}
	b.print(`<sheetData><row r="1">`)
	for _, c := range columns {
		if c.Kind == frame.Texts {
			b.writeText(c.letters+"1", heading, c.Name)
		} else {
			b.writeText(c.letters+"1", headingOfNumbers, c.Name)
		}
	}
	b.print("</row>")
}

func (b *book) writeCell(c *column, line string, cell frame.Cell) {
	if !cell.Filled {
		return
	}
	if c.Kind == frame.Dates {
		if days, is := serial(cell.Text); is {
			b.writeNumber(c.letters, line, date, days)
			return
		}
	}
	switch size := math.Abs(cell.Number); {
	case c.Kind == frame.Texts || c.Kind == frame.Dates:
		b.writeText(c.letters+line, plain, cell.Text)
	case !(size <= math.MaxFloat64): // which no frame should have, and which would spoil the whole file as a number
		b.writeText(c.letters+line, plain, fmt.Sprint(cell.Number))
	default:
		s, least := c.style(c.Kind)
		if size > 0 && size < least {
			s = scientific
		}
		b.writeNumber(c.letters, line, s, cell.Number)
	}
}

// serial counts the days of a date as a spreadsheet does. Before March 1900 the programs disagree, so it has none.
func serial(text string) (days float64, is bool) {
	const daysTo1970, march1900 = 25_569, 61
	day, err := time.Parse(time.DateOnly, text)
	days = float64(day.Unix()/(24*60*60) + daysTo1970)
	return days, err == nil && days >= march1900
}

// writeNumber has the fewest digits that read back to the same bits.
func (b *book) writeNumber(letters, line string, s style, x float64) {
	form := byte('G')
	if s == date || s == whole {
		form = 'f'
	}
	cell := append(append(append(b.out.AvailableBuffer(), `<c r="`...), letters...), line...)
	cell = strconv.AppendInt(append(cell, `" s="`...), int64(s), 10)
	cell = strconv.AppendFloat(append(cell, `"><v>`...), x, form, -1, 64)
	_, _ = b.out.Write(append(cell, "</v></c>"...))
}

// writeText writes an inline string, which no program reads as a formula.
func (b *book) writeText(reference string, s style, text string) {
	text, rest := cut(valid(text), mostLetters)
	for rest != "" {
		var more string
		more, rest = cut(rest, mostLetters)
		b.rests = append(b.rests, []frame.Cell{frame.Text(b.sheets[len(b.sheets)-1]), frame.Text(reference), frame.Text(more)})
	}
	if s == plain && strings.IndexAny(text, "=+-@'\t\r\n＝＋－＠") == 0 {
		s = quoted
	}
	b.printf(`<c r="%s" s="%d" t="inlineStr"><is>%s</is></c>`, reference, s, inlineString(text))
}
