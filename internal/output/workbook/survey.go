package workbook

import (
	"context"
	"math"
	"unicode/utf8"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
)

// survey is what a sheet must say before its rows, and so comes from a first reading of them.
type survey struct {
	looks   []look // by column
	heights []int  // the rows of each sheet, without its header
}

type look struct {
	largest float64 // of its numbers' sizes
	letters int     // of its longest text
}

func (l limits) survey(ctx context.Context, f frame.Frame) (survey, error) {
	const markup, longestEscape = 80, 7 // in bytes, of a cell and of a text's byte
	s, bytes := survey{looks: make([]look, len(f.Columns)), heights: []int{0}}, int64(0)
	for cells := range f.Rows {
		size := int64(markup)
		for i, cell := range cells {
			if cell.Filled {
				size += markup + longestEscape*int64(min(len(cell.Text), 3*mostLetters))
				s.looks[i] = look{max(s.looks[i].largest, math.Abs(cell.Number)), max(s.looks[i].letters, utf8.RuneCountInString(cell.Text))}
			}
		}
		if height := s.heights[len(s.heights)-1]; height == l.rows-1 || height > 0 && bytes+size > l.sheetBytes {
			s.heights, bytes = append(s.heights, 0), 0
		}
		s.heights[len(s.heights)-1]++
		if bytes += size; ctx.Err() != nil {
			return s, ctx.Err()
		}
	}
	return s, nil
}

// style is that of a column's numbers, and least is the smallest size of which it shows a digit.
func (l look) style(kind frame.Kind) (s style, least float64) {
	switch {
	case !(l.largest < 1e15):
		return scientific, 0
	case kind == frame.Counts:
		return whole, 1
	case l.largest >= 1e3 || l.largest == 0:
		return twoDecimals, 1e-2
	case l.largest >= 10:
		return fourDecimals, 1e-4
	case l.largest >= 1e-3:
		return sixDecimals, 1e-6
	}
	return scientific, 0
}

// width is in digits. It leaves room for any number, which a narrow cell would hide.
func (l look) width(column frame.Column) int {
	const margin, narrowestNumber, widestHeading, widestText = 2, 11, 40, 80
	letters := min(l.letters, widestText)
	if column.Kind == frame.Numbers || column.Kind == frame.Counts {
		letters = narrowestNumber
		if l.largest >= 1e3 && l.largest < 1e15 {
			digits := int(math.Log10(l.largest)) + 1
			letters = max(letters, digits+digits/3+len("-.00"))
		}
	}
	return margin + max(letters, min(utf8.RuneCountInString(column.Name), widestHeading), 4)
}
