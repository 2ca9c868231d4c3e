package chart

import (
	"cmp"
	"errors"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Columns are upright bars at evenly spaced labels, such as dates. Labels that would collide are thinned.
type Columns struct {
	Labels []string
	XLabel string
	Y      Axis
	// Layers are stacked: their positive values up from zero, and their negative ones down.
	Layers []Layer
	Size   Size
}

// Layer has a value for each label.
type Layer struct {
	Name   string      // for a legend
	Colour color.NRGBA // the zero value is [Gain] above zero, and [Loss] below
	Values []float64
}

// SVG returns one svg element.
func (b Columns) SVG() (string, error) {
	if len(b.Labels) == 0 || len(b.Layers) == 0 {
		return "", errNoPoints
	}
	type block struct {
		at, from, to float64
		colour       color.NRGBA
	}
	var blocks []block
	ends, ys := make([][2]float64, len(b.Labels)), []float64{0}
	for _, layer := range b.Layers {
		if len(layer.Values) != len(b.Labels) {
			return "", errors.New("a layer does not have a value for each label")
		}
		for i, value := range layer.Values {
			end := &ends[i][0]
			if value < 0 {
				end = &ends[i][1]
			}
			if value != 0 {
				blocks = append(blocks, block{float64(i), *end, *end + value, cmp.Or(layer.Colour, bySign(value))})
				*end += value
				ys = append(ys, *end)
			}
		}
	}
	p, err := newPlot(b.labelAxis(), b.Y, []float64{-0.5, float64(len(b.Labels)) - 0.5}, ys)
	if err != nil {
		return "", err
	}
	p.Add(gridLines(false, true), sketch(func(c draw.Canvas, x, y func(float64) vg.Length) {
		half := min(0.4*(x(1)-x(0)), 28)
		for _, k := range blocks {
			fillBox(c, k.colour, x(k.at)-half, y(k.from), x(k.at)+half, y(k.to))
		}
		c.StrokeLine2(zeroLine, c.Min.X, y(0), c.Max.X, y(0))
	}))
	return render(b.Size, p.Draw)
}

func (b Columns) labelAxis() Axis {
	const besideY, gap = 90, 10
	room := widest(b.Labels...) + gap
	across := vg.Length(cmp.Or(b.Size, Card).Width) - besideY - room/2
	axis, every := Axis{Label: b.XLabel, Flush: true}, stride(room, max(across, 1)/vg.Length(len(b.Labels)))
	for i := 0; i < len(b.Labels); i += every {
		axis.Ticks = append(axis.Ticks, Tick{float64(i), b.Labels[i]})
	}
	return axis
}
