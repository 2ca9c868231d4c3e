package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lockstep-mc/lockstep/internal/output/round"
)

// Histogram counts values in bins of a round width, one of which starts at zero.
type Histogram struct {
	X       Axis
	Counted string // what the values are, such as scenarios
	Values  []float64
	Levels  []Level
	Size    Size
}

// Level is a value that is marked with a line and its label.
type Level struct {
	Label  string
	Value  float64
	Colour color.NRGBA // the zero value is that of text
}

// SVG returns one svg element.
func (h Histogram) SVG() (string, error) {
	if err := h.X.fit(&plot.Axis{}, h.Values, stepsAcross); err != nil {
		return "", err
	}
	first, width, counts := h.bins()
	xs := []float64{first * width, (first + float64(len(counts))) * width}
	for _, level := range h.Levels {
		xs = append(xs, level.Value)
	}
	// The labels of the levels stand one under another, above the tallest bin.
	tallest, labels := slices.Max(counts), lineHeight*float64(len(h.Levels))
	top := tallest * 1.04 / max(1-labels/(cmp.Or(h.Size, Card).Height-45), 0.2)
	y := Axis{Label: h.Counted, Flush: true}
	y.Ticks = slices.DeleteFunc(y.ticks(0, max(top, stepsUp), stepsUp), func(t Tick) bool { return t.Value != math.Trunc(t.Value) })
	p, err := newPlot(h.X, y, xs, []float64{0, top})
	if err != nil {
		return "", err
	}
	p.Add(gridLines(false, true), sketch(func(c draw.Canvas, x, y func(float64) vg.Length) {
		for i, count := range counts {
			if from := (first + float64(i)) * width; count > 0 {
				left, right := x(from), x(from+width)
				gap := min(0.5, (right-left)/8)
				fillBox(c, bySign(from), left+gap, y(0), right-gap, max(y(count), y(0)+1))
			}
		}
		h.markLevels(c, x)
	}))
	return render(h.Size, p.Draw)
}

// bins returns the first bin's start in widths. There are about twice the cube root of the values, which is Rice's rule, or 12.
func (h Histogram) bins() (first, width float64, counts []float64) {
	low, high := slices.Min(h.Values), slices.Max(h.Values)
	wanted := min(max(2*math.Cbrt(float64(len(h.Values))), 12), 60) * max(1, cmp.Or(h.Size, Card).Width/Card.Width/1.2)
	span := max(high-low, 1e-6*max(-low, high))
	if span < 1e-290 {
		span = 1
	}
	width = round.Nearest(span / wanted)
	first = math.Floor(low / width)
	counts = make([]float64, int(math.Floor(high/width)-first)+1)
	for _, value := range h.Values {
		counts[int(math.Floor(value/width)-first)]++
	}
	return first, width, counts
}

// markLevels gives the leftmost the highest label, so that no line crosses a label that stands to the right of its own.
func (h Histogram) markLevels(c draw.Canvas, x func(float64) vg.Length) {
	levels := slices.SortedStableFunc(slices.Values(h.Levels), func(a, b Level) int { return cmp.Compare(a.Value, b.Value) })
	for i, level := range levels {
		colour, top := cmp.Or(level.Colour, inkColour), c.Max.Y-lineHeight*vg.Length(i)
		c.StrokeLine2(draw.LineStyle{Color: colour, Width: 1.2, Dashes: []vg.Length{4, 2}}, x(level.Value), c.Min.Y, x(level.Value), top)
		at, align := vg.Point{X: x(level.Value) + 4, Y: top - lineHeight/2}, text.XLeft
		if at.X+widest(level.Label) > c.Max.X {
			at.X, align = at.X-8, text.XRight
		}
		c.FillText(lettering(colour, align), at, level.Label)
	}
}
