package chart

import (
	"cmp"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// Heat is a function of two variables, with a bar that reads its colours.
type Heat struct {
	X, Y, Z                  Axis
	Left, Right, Bottom, Top float64
	// Cells are rows from the bottom up, evenly spaced as the axes place them. A NaN is left blank.
	Cells [][]float64
	// Low and High are the ends of the bar. Cells beyond them have the colours of the ends.
	Low, High float64
}

// heatColours rise in luminance, so that they also read in grey.
var heatColours = []color.Color{
	color.NRGBA{0x2a, 0x18, 0x5e, 0xff}, color.NRGBA{0x2f, 0x5c, 0xa0, 0xff}, color.NRGBA{0x1f, 0x9a, 0x96, 0xff},
	color.NRGBA{0x7c, 0xcb, 0x5e, 0xff}, color.NRGBA{0xf8, 0xe3, 0x45, 0xff},
}

const (
	shades   = 128
	barWidth = 54 // with its labels
)

// SVG returns one svg element, which holds the cells as a PNG.
func (h Heat) SVG() (string, error) {
	if len(h.Cells) == 0 || len(h.Cells[0]) == 0 {
		return "", errNoPoints
	}
	h.X.Flush, h.Y.Flush, h.Z.Flush = true, true, true
	field, err := newPlot(h.X, h.Y, []float64{h.Left, h.Right}, []float64{h.Bottom, h.Top})
	// The bar's blank labels give it the height of the field.
	bar, badBar := newPlot(Axis{Label: " ", Ticks: []Tick{{0, " "}}, Flush: true}, h.Z, []float64{0, 1}, []float64{h.Low, h.High})
	colours, badColours := heatPalette()
	if err := cmp.Or(err, badBar, badColours); err != nil {
		return "", err
	}
	bar.X.Color, bar.X.Tick.Color = color.White, color.White

	cells := image.NewPaletted(image.Rect(0, 0, len(h.Cells[0]), len(h.Cells)), colours)
	for row, values := range slices.Backward(h.Cells) {
		for column, value := range values {
			if share := (h.Z.place(value) - bar.Y.Min) / (bar.Y.Max - bar.Y.Min); !math.IsNaN(share) {
				cells.SetColorIndex(column, len(h.Cells)-1-row, 1+uint8(min(max(share*shades, 0), shades-1)))
			}
		}
	}
	scale := image.NewPaletted(image.Rect(0, 0, 1, shades), colours)
	for shade := range shades {
		scale.SetColorIndex(0, shades-1-shade, uint8(1+shade))
	}
	field.Add(plotter.NewImage(cells, field.X.Min, field.Y.Min, field.X.Max, field.Y.Max))
	bar.Add(plotter.NewImage(scale, 0, bar.Y.Min, 1, bar.Y.Max))
	return render(Card, func(c draw.Canvas) {
		labels := bar.DataCanvas(c).Min.X - c.Min.X
		width := max(barWidth, labels+18)
		field.Draw(draw.Crop(c, 0, -width, 0, 0))
		bar.Draw(draw.Crop(c, c.Size().X-labels-10, 0, 0, 0))
	})
}

// heatPalette starts with no colour at all.
func heatPalette() (color.Palette, error) {
	colours := color.Palette{color.Transparent}
	scale, err := moreland.NewLuminance(heatColours)
	if err != nil {
		return nil, err
	}
	scale.SetMax(shades)
	for shade := range shades {
		colour, err := scale.At(float64(shade) + 0.5)
		if err != nil {
			return nil, err
		}
		colours = append(colours, colour)
	}
	return colours, nil
}
