// Package chart draws series, bars and heat maps with gonum/plot, as SVG that can stand inside a page.
// Text stays text, and a figure that cannot be drawn is an error.
package chart

import (
	"errors"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is some series on two axes. Later series cover earlier ones.
type Chart struct {
	X, Y   Axis
	Series []Series
	Size   Size
	// Sideways has the points' errors along X.
	Sideways bool
}

// Size is in CSS pixels. The zero value is [Card].
type Size struct{ Width, Height float64 }

// Card is a third of a wide page, and all of a narrow one. Double is two thirds, and Wide is the whole.
var (
	Card   = Size{360, 236}
	Double = Size{754, 236}
	Wide   = Size{1148, 236}
)

// Series is points that are drawn alike.
type Series struct {
	Name   string // for a legend
	Mark   Mark
	Colour color.NRGBA
	Points []Point
}

// Point has an error either side of it, which is a band around a line and a bar through a dot.
type Point struct{ X, Y, Error float64 }

// Mark is a way to draw a series.
type Mark int

// The marks.
const (
	Line Mark = iota
	Thread
	Dashes
	Band // the errors alone
	Beads
	Dots
	Rings
	Specks // small dots
	Bars   // the errors alone, each as a bar
)

var errNoPoints = errors.New("there is no point to draw")

// SVG returns one svg element, with no styles, scripts or links.
func (c Chart) SVG() (string, error) {
	var xs, ys []float64
	for _, s := range c.Series {
		for _, p := range s.Points {
			if c.Sideways {
				xs, ys = append(xs, p.X-p.Error, p.X+p.Error), append(ys, p.Y)
			} else {
				xs, ys = append(xs, p.X), append(ys, p.Y-p.Error, p.Y+p.Error)
			}
		}
	}
	p, err := newPlot(c.X, c.Y, xs, ys)
	if err != nil {
		return "", err
	}
	p.Add(gridLines(true, true))
	for _, s := range c.Series {
		p.Add(c.plotters(s)...)
	}
	return render(c.Size, p.Draw)
}

// place returns a series' points, each moved by a multiple of its error.
func (c Chart) place(s Series, side float64) plotter.XYs {
	placed := make(plotter.XYs, len(s.Points))
	for i, p := range s.Points {
		if c.Sideways {
			p.X += side * p.Error
		} else {
			p.Y += side * p.Error
		}
		placed[i] = plotter.XY{X: c.X.place(p.X), Y: c.Y.place(p.Y)}
	}
	return placed
}

func (c Chart) plotters(s Series) (all []plot.Plotter) {
	if len(s.Points) == 0 {
		return nil
	}
	middle, low, high := c.place(s, 0), c.place(s, -1), c.place(s, 1)
	line := func(points plotter.XYs, width vg.Length, dashes ...vg.Length) {
		all = append(all, &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: s.Colour, Width: width, Dashes: dashes}})
	}
	dots := func(shape draw.GlyphDrawer, radius vg.Length) {
		all = append(all, &plotter.Scatter{XYs: middle, GlyphStyle: draw.GlyphStyle{Color: s.Colour, Radius: radius, Shape: shape}})
	}
	switch {
	case slices.Equal(low, high):
	case s.Mark == Dots || s.Mark == Rings || s.Mark == Bars:
		for i := range middle {
			line(plotter.XYs{low[i], high[i]}, 1)
		}
	default:
		slices.Reverse(high)
		all = append(all, &plotter.Polygon{XYs: []plotter.XYs{append(low, high...)}, Color: Faded(s.Colour, BandOpacity)})
	}
	switch s.Mark {
	case Line:
		line(middle, 1.6)
	case Thread:
		line(middle, 0.7)
	case Dashes:
		line(middle, 1.2, 5, 3)
	case Beads:
		line(middle, 1.6)
		dots(draw.CircleGlyph{}, 2.3)
	case Dots:
		dots(draw.CircleGlyph{}, 2.8)
	case Rings:
		dots(ring{}, 3.4)
	case Specks:
		dots(draw.CircleGlyph{}, 1.5)
	case Bars: // one that is shorter than a pixel still shows
		dots(draw.CircleGlyph{}, 0.8)
	case Band:
	}
	return all
}

// BandOpacity is that of a band of errors.
const BandOpacity = 0.16

// Faded returns a colour that lets some of the page through.
func Faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(float64(c.A) * opacity)
	return c
}

// ring is bolder than the library's.
type ring struct{}

func (ring) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	var circle vg.Path
	circle.Move(vg.Point{X: at.X + style.Radius, Y: at.Y})
	circle.Arc(at, style.Radius, 0, 2*math.Pi)
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: 1.3})
	c.Stroke(circle)
}
