package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/lockstep-mc/lockstep/internal/output/round"
)

// Axis spans the values that are drawn on it.
type Axis struct {
	Label string
	Unit  Unit
	Log   bool
	Ticks []Tick // in place of round numbers
	// Least is the least span, as a share of the largest value, so that noise is not drawn as a shape.
	Least float64
	Flush bool // there is no margin around the values
}

// Tick is a label at a value.
type Tick struct {
	Value float64
	Label string
}

// Unit is how an axis writes its numbers. The zero value writes them as they are.
type Unit struct {
	Per    float64 // the numbers shown for a value of 1
	Suffix string
}

// The units of vols and rates.
var (
	Percent     = Unit{100, "%"}
	BasisPoints = Unit{1e4, " bp"}
)

var (
	textColour = color.NRGBA{0x55, 0x60, 0x70, 0xff}
	axisColour = color.NRGBA{0xb4, 0xbc, 0xc8, 0xff}
	gridColour = color.NRGBA{0xe2, 0xe6, 0xec, 0xff}
	// Liberation Sans has the widths of Arial and Helvetica, so every browser has a font that fits the layout.
	labelFont = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 11}
)

const (
	largest = 1e300 // which leaves room to subtract and to scale
	// About so many steps part the ticks. Labels are wider than they are high.
	stepsAcross, stepsUp = 4.5, 5.5
)

func (a Axis) place(value float64) float64 {
	if a.Log {
		return math.Log(value)
	}
	return value
}

func newPlot(x, y Axis, xs, ys []float64) (*plot.Plot, error) {
	p := plot.New()
	p.BackgroundColor = nil
	return p, cmp.Or(x.fit(&p.X, xs, stepsAcross), y.fit(&p.Y, ys, stepsUp))
}

func (a Axis) fit(axis *plot.Axis, values []float64, steps float64) error {
	if len(values) == 0 {
		return errNoPoints
	}
	if i := slices.IndexFunc(values, func(v float64) bool { return !(math.Abs(a.place(v)) < largest) }); i >= 0 {
		return fmt.Errorf("%v has no place on the axis", values[i])
	}
	low, high := a.place(slices.Min(values)), a.place(slices.Max(values))
	margin := (high - low) / 25
	switch size := max(-low, high); {
	case size < 1/largest:
		margin = 1
	case high-low <= 1e-9*size: // which is only rounding
		margin = size / 20
	case high-low < a.Least*size:
		margin += (a.Least*size - (high - low)) / 2
	case a.Flush:
		margin = 0
	}
	axis.Min, axis.Max = low-margin, high+margin

	var marks plot.ConstantTicks
	for _, tick := range a.ticks(axis.Min, axis.Max, steps) {
		if at := a.place(tick.Value); at >= axis.Min && at <= axis.Max {
			marks = append(marks, plot.Tick{Value: at, Label: tick.Label})
		}
	}
	axis.Tick.Marker, axis.Tick.Length, axis.Padding = marks, 3, 0
	axis.Label.Text, axis.Label.Padding = a.Label, 3
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = labelFont, labelFont
	axis.Label.TextStyle.Color, axis.Tick.Label.Color = textColour, textColour
	axis.Color, axis.Tick.Color = axisColour, axisColour
	return nil
}

// ticks takes the ends as they are placed.
func (a Axis) ticks(low, high, steps float64) (ticks []Tick) {
	if a.Ticks != nil {
		return a.Ticks
	}
	per := cmp.Or(a.Unit.Per, 1)
	if a.Log && high-low > 1.5 {
		for i := range 6 {
			value := round.Nearest(per * math.Exp(low+(high-low)*float64(i)/5))
			ticks = append(ticks, Tick{value / per, label(value, value, value) + a.Unit.Suffix})
		}
		return slices.Compact(ticks)
	}
	if a.Log {
		low, high = math.Exp(low), math.Exp(high)
	}
	low, high = per*low, per*high
	step := round.Nearest((high - low) / steps)
	for i := range int(2 * steps) {
		if value := (math.Ceil(low/step) + float64(i)) * step; value <= high {
			ticks = append(ticks, Tick{value / per, label(value, step, max(-low, high)) + a.Unit.Suffix})
		}
	}
	return ticks
}

// label writes a multiple of a round step, in the same form as the others up to some size.
func label(value, step, size float64) string {
	magnitude := func(x float64) int { return int(math.Floor(math.Log10(x) + 1e-9)) }
	last := magnitude(step)
	var text string
	switch {
	case value == 0:
		return "0"
	case size >= 1e12 || size < 1e-4:
		text = strconv.FormatFloat(value, 'e', max(0, magnitude(size)-last), 64)
	case size >= 1e6 && last >= 4:
		text = strconv.FormatFloat(value/1e6, 'f', max(0, 6-last), 64) + "M"
	case size >= 1e4 && last >= 3:
		text = strconv.FormatFloat(value/1e3, 'f', 0, 64) + "k"
	default:
		text = strconv.FormatFloat(value, 'f', max(0, -last), 64)
	}
	return strings.Replace(text, "-", "−", 1)
}

// thinTicks drops ticks of a level axis until their labels have room, and keeps that of zero.
func thinTicks(axis *plot.Axis, length vg.Length) {
	ticks := axis.Tick.Marker.Ticks(axis.Min, axis.Max)
	if len(ticks) < 2 {
		return
	}
	var room vg.Length
	for _, tick := range ticks {
		room = max(room, widest(tick.Label)+8)
	}
	every := stride(room, max(length-room, 1)*vg.Length((ticks[1].Value-ticks[0].Value)/(axis.Max-axis.Min)))
	zero := max(0, slices.IndexFunc(ticks, func(t plot.Tick) bool { return t.Value == 0 }))
	var kept plot.ConstantTicks
	for i := zero % every; i < len(ticks); i += every {
		kept = append(kept, ticks[i])
	}
	axis.Tick.Marker = kept
}
