package chart

import (
	"cmp"
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Step is a named amount.
type Step struct {
	Label  string
	Value  float64
	Colour color.NRGBA // the zero value is [Gain] or [Loss], by the sign
}

// Waterfall goes from one level to another by steps, each of which starts where the last one ended. Its axis is the change
// from the first level, so the steps fill the chart however small they are beside the levels.
type Waterfall struct {
	X        Axis
	From, To End // one with no label is left out
	Steps    []Step
	Sum      string // the label of a last bar, from zero to the sum of the steps, if there is to be one
	Width    float64
}

// End is a level, as it is to be written.
type End struct{ Label, Value string }

// Ranks are bars from zero, one under another, each with its amount.
type Ranks struct {
	X     Axis
	Steps []Step
	Width float64
}

// span is one row of either.
type span struct {
	label, amount string
	from, to      float64
	colour        color.NRGBA
	joined        bool // by a thread, from the end of the row above
}

// SVG returns one svg element.
func (w Waterfall) SVG() (string, error) {
	if len(w.Steps) == 0 {
		return "", errNoPoints
	}
	var rows []span
	if w.From.Label != "" {
		rows = append(rows, span{label: w.From.Label, amount: w.From.Value, colour: inkColour})
	}
	sum := 0.0
	for _, s := range w.Steps {
		rows = append(rows, span{s.Label, signed(s.Value), sum, sum + s.Value, cmp.Or(s.Colour, bySign(s.Value)), len(rows) > 0})
		sum += s.Value
	}
	if w.Sum != "" {
		rows = append(rows, span{w.Sum, signed(sum), 0, sum, Neutral, true})
	}
	if w.To.Label != "" {
		rows = append(rows, span{w.To.Label, w.To.Value, sum, sum, inkColour, true})
	}
	return drawSpans(w.X, rows, w.Width)
}

// SVG returns one svg element.
func (r Ranks) SVG() (string, error) {
	var rows []span
	for _, s := range r.Steps {
		rows = append(rows, span{label: s.Label, amount: Amount(s.Value), to: s.Value, colour: cmp.Or(s.Colour, bySign(s.Value))})
	}
	return drawSpans(r.X, rows, r.Width)
}

// drawSpans has the labels to the left, and the amounts in a column to the right.
func drawSpans(axis Axis, rows []span, width float64) (string, error) {
	const rowHeight, halfBar = 21, 7
	labels, xs, amounts := Axis{Flush: true}, []float64(nil), vg.Length(0)
	for i, r := range rows {
		labels.Ticks, xs = append(labels.Ticks, Tick{-float64(i), r.label}), append(xs, r.from, r.to)
		amounts = max(amounts, widest(r.amount)+8)
	}
	size := Size{cmp.Or(width, Card.Width), math.Max(110, 44+rowHeight*float64(len(rows)))}
	p, err := newPlot(axis, labels, xs, []float64{0.5, 0.5 - float64(len(rows))})
	if err != nil {
		return "", err
	}
	p.Y.Tick.Label.Color, p.Y.Color, p.Y.Tick.Color = inkColour, color.Transparent, color.Transparent
	p.Add(gridLines(true, false), sketch(func(c draw.Canvas, x, y func(float64) vg.Length) {
		c.StrokeLine2(zeroLine, x(0), c.Min.Y, x(0), c.Max.Y)
		for i, r := range rows {
			middle := y(-float64(i))
			if r.joined {
				at := x(rows[i-1].to)
				c.StrokeLine2(draw.LineStyle{Color: textColour, Width: 0.7}, at, y(1-float64(i))-halfBar, at, middle+halfBar)
			}
			left, right := min(x(r.from), x(r.to)), max(x(r.from), x(r.to))
			lack := max(0, 1.5-(right-left)) / 2 // one that is thinner than a pixel still shows
			if r.from != r.to || r.colour == inkColour {
				fillBox(c, r.colour, left-lack, middle-halfBar, right+lack, middle+halfBar)
			}
			c.FillText(lettering(inkColour, text.XRight), vg.Point{X: vg.Length(size.Width) - 6, Y: middle}, r.amount)
		}
	}))
	return render(size, func(c draw.Canvas) {
		c = draw.Crop(c, 0, -amounts, 0, 0)
		thinTicks(&p.X, p.DataCanvas(c).Size().X)
		p.Draw(c)
	})
}
