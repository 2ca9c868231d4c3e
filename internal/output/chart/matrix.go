package chart

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Matrix is a heat map of amounts, each written in its cell. It shades from white at zero to [Gain] and to [Loss] at the
// largest size of either sign. It is as wide as the first of [Card], [Double] and [Wide] that holds it.
type Matrix struct {
	Rows, Columns     []string
	Down, Across      string          // what the rows are, and what the columns are
	Cells             [][]float64     // rows from the top. A NaN is left blank
	Faint             map[[2]int]bool // by row and column, the cells that are written and not shaded
	SumRow, SumColumn string          // the label of a last row of sums, and of a last column, if there is to be one
}

// headHeight is that of the columns' labels.
const headHeight = 22

// cellHeight lets a map of few rows fill more of its card.
func (m Matrix) cellHeight() vg.Length { return vg.Length(min(max(210/(len(m.Rows)+2), 22), 38)) }

// Size is that of the drawing.
func (m Matrix) Size() Size {
	grid := m.texts()
	size := Size{Height: max(106, float64(m.cellHeight())*float64(len(grid)-1)+headHeight+lineHeight+8)}
	for _, size.Width = range []float64{Card.Width, Double.Width, Wide.Width} {
		if _, fits := m.layOut(grid, size.Width); fits {
			break
		}
	}
	return size
}

// texts has the labels of the columns as its first row, and those of the rows as its first column.
func (m Matrix) texts() [][]string {
	grid, sums := [][]string{append([]string{m.Down}, m.Columns...)}, make([]float64, len(m.Columns))
	addRow := func(label string, values []float64) {
		row, sum := []string{label}, 0.0
		for _, value := range values {
			if math.IsNaN(value) {
				row = append(row, "")
			} else {
				row, sum = append(row, Amount(value)), sum+value
			}
		}
		if m.SumColumn != "" {
			row = append(row, Amount(sum))
		}
		grid = append(grid, row)
	}
	for i, values := range m.Cells[:min(len(m.Cells), len(m.Rows))] {
		addRow(m.Rows[i], values)
		for k, value := range values[:min(len(values), len(sums))] {
			if !math.IsNaN(value) {
				sums[k] += value
			}
		}
	}
	if m.SumColumn != "" {
		grid[0] = append(grid[0], m.SumColumn)
	}
	if m.SumRow != "" {
		addRow(m.SumRow, sums)
	}
	return grid
}

// layOut returns the width of the rows' labels, and whether the rest leaves each cell room for its text.
func (m Matrix) layOut(grid [][]string, width float64) (labels vg.Length, fits bool) {
	var cell vg.Length
	for _, row := range grid {
		labels, cell = max(labels, widest(row[0])+6), max(cell, widest(row[1:]...)+5)
	}
	return labels, labels+cell*vg.Length(len(grid[0])-1) <= vg.Length(width)-8
}

// SVG returns one svg element.
func (m Matrix) SVG() (string, error) {
	if len(m.Rows) == 0 || len(m.Columns) == 0 {
		return "", errNoPoints
	}
	if len(m.Cells) != len(m.Rows) || slices.ContainsFunc(m.Cells, func(row []float64) bool { return len(row) != len(m.Columns) }) {
		return "", errors.New("the cells do not match the labels")
	}
	scale := 0.0
	for row, values := range m.Cells {
		for column, value := range values {
			if math.Abs(value) >= largest {
				return "", fmt.Errorf("%v has no place on the scale", value)
			} else if math.Abs(value) > scale && !m.Faint[[2]int{row, column}] {
				scale = math.Abs(value)
			}
		}
	}
	grid, size := m.texts(), m.Size()
	labels, fits := m.layOut(grid, size.Width)
	if !fits {
		return "", fmt.Errorf("%d columns leave no room for their amounts", len(m.Columns))
	}
	return render(size, func(c draw.Canvas) {
		left, top, cellHeight := c.Min.X+labels, c.Max.Y-lineHeight, m.cellHeight()
		width := (c.Max.X - left) / vg.Length(len(grid[0])-1)
		c.FillText(lettering(textColour, text.XCenter), vg.Point{X: left + width*vg.Length(len(m.Columns))/2, Y: top + lineHeight/2}, m.Across)
		for i, row := range grid {
			middle := top - headHeight/2
			if i > 0 {
				middle = top - headHeight - cellHeight*(vg.Length(i)-0.5)
			}
			c.FillText(lettering(textColour, text.XRight), vg.Point{X: left - 6, Y: middle}, row[0])
			for k, amount := range row[1:] {
				from, colour := left+width*vg.Length(k), textColour
				if i > 0 && i <= len(m.Rows) && k < len(m.Columns) && amount != "" {
					var fill color.NRGBA
					fill, colour = m.shade(i-1, k, scale)
					fillBox(c, fill, from+0.5, middle-cellHeight/2+0.5, from+width-0.5, middle+cellHeight/2-0.5)
				}
				c.FillText(lettering(colour, text.XCenter), vg.Point{X: from + width/2, Y: middle}, amount)
			}
		}
		c.StrokeLine2(zeroLine, left, top-headHeight, c.Max.X, top-headHeight)
	})
}

// The ends of the scale are light enough for dark text, which so has a contrast of at least 4.5 in every cell.
var (
	zeroShade = color.NRGBA{0xf5, 0xf6, 0xf8, 0xff}
	gainShade = color.NRGBA{0x52, 0x96, 0xe6, 0xff}
	lossShade = color.NRGBA{0xee, 0x82, 0x2a, 0xff}
)

// shade returns the colours of a cell and of its text.
func (m Matrix) shade(row, column int, scale float64) (fill, lettered color.NRGBA) {
	value := m.Cells[row][column]
	if value == 0 || m.Faint[[2]int{row, column}] {
		return zeroShade, textColour
	}
	end, share := gainShade, math.Abs(value)/scale
	if value < 0 {
		end = lossShade
	}
	mix := func(from, to uint8) uint8 {
		return uint8(math.Round(float64(from) + share*(float64(to)-float64(from))))
	}
	return color.NRGBA{mix(zeroShade.R, end.R), mix(zeroShade.G, end.G), mix(zeroShade.B, end.B), 0xff}, inkColour
}
