package chart

import (
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Blue and orange stay apart under every common kind of colour blindness, as red and green do not.
var (
	Gain    = color.NRGBA{0x1f, 0x66, 0xc1, 0xff}
	Loss    = color.NRGBA{0xd9, 0x6a, 0x12, 0xff}
	Neutral = color.NRGBA{0x55, 0x60, 0x70, 0xff} // of a sum
	Aside   = color.NRGBA{0xb4, 0xbc, 0xc8, 0xff} // of a remainder

	inkColour = color.NRGBA{0x1b, 0x24, 0x33, 0xff}
)

func bySign(value float64) color.NRGBA {
	if value < 0 {
		return Loss
	}
	return Gain
}

// Amount writes a number to three digits, as in −12.3k.
func Amount(value float64) string {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', 2, 64), 64) // first, since 999.9 rounds into the next unit
	size := math.Abs(value)
	switch {
	case size == 0:
		return "0"
	case !(size >= 1e-3 && size < 1e15):
		return strings.NewReplacer("e-0", "e−", "e+", "e", "-", "−").Replace(strconv.FormatFloat(value, 'e', 1, 64))
	}
	digits := int(math.Floor(math.Log10(size) + 1e-9))
	unit := max(digits, 0) / 3
	number := strconv.FormatFloat(value/math.Pow10(3*unit), 'f', 2-digits+3*unit, 64)
	return strings.Replace(number, "-", "−", 1) + []string{"", "k", "M", "bn", "tn"}[unit]
}

// signed is Amount for a change.
func signed(value float64) string {
	if value > 0 {
		return "+" + Amount(value)
	}
	return Amount(value)
}

// lineHeight is that of a label, with a little room.
const lineHeight = 14

// lettering has the middle of its digits level with its point, as the label of a tick has.
func lettering(colour color.Color, align text.XAlignment) text.Style {
	return text.Style{Color: colour, Font: labelFont, XAlign: align, YAlign: -0.42, Handler: plot.DefaultTextHandler}
}

// widest returns the width of the longest of some labels.
func widest(labels ...string) (width vg.Length) {
	for _, label := range labels {
		width = max(width, lettering(nil, 0).Width(label))
	}
	return width
}

// stride returns how many places apart labels must stand, if each needs so much room.
func stride(room, place vg.Length) int { return max(1, int(math.Ceil(float64(room/place)))) }

func fillBox(c draw.Canvas, colour color.Color, left, bottom, right, top vg.Length) {
	c.SetColor(colour)
	c.Fill(vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}.Path())
}

// sketch draws on a plot's data area, with the functions that place a value on each axis.
type sketch func(c draw.Canvas, x, y func(float64) vg.Length)

func (s sketch) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	s(c, x, y)
}

// gridLines are at the ticks of the axes that are asked for.
func gridLines(ofX, ofY bool) *plotter.Grid {
	grid := &plotter.Grid{}
	if ofX {
		grid.Vertical = draw.LineStyle{Color: gridColour, Width: 0.6}
	}
	if ofY {
		grid.Horizontal = draw.LineStyle{Color: gridColour, Width: 0.6}
	}
	return grid
}

var zeroLine = draw.LineStyle{Color: axisColour, Width: 1}
