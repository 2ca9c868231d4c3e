package chart

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

var green = color.NRGBA{0, 0xff, 0, 0xff}

// element is one of a drawing, as an XML parser reads it.
type element struct {
	name, text string
	attributes map[string]string
}

func parse(t require.TestingT, svg string) (all []element) {
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return all
		}
		require.NoError(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			e := element{name: token.Name.Local, attributes: map[string]string{}}
			for _, a := range token.Attr {
				e.attributes[a.Name.Local] = a.Value
			}
			all = append(all, e)
		case xml.CharData:
			all[len(all)-1].text += strings.Trim(string(token), "\n")
		}
	}
}

func texts(all []element) (texts []string) {
	for _, e := range all {
		if e.name == "text" {
			texts = append(texts, e.text)
		}
	}
	return texts
}

// corners returns the points of the paths that have an attribute.
func corners(all []element, name, value string) (xs, ys []float64) {
	for _, e := range all {
		if e.name == "path" && e.attributes[name] == value {
			for _, found := range regexp.MustCompile(`[ML]([^,]+),([^MLZ]+)`).FindAllStringSubmatch(e.attributes["d"], -1) {
				xs, ys = append(xs, check.Must(strconv.ParseFloat(found[1], 64))), append(ys, check.Must(strconv.ParseFloat(found[2], 64)))
			}
		}
	}
	return xs, ys
}

func TestPointsAndErrorsAreWhereTheAxesSay(t *testing.T) {
	line := Series{Colour: green, Points: []Point{{1, 10, 5}, {10, 20, 0}, {1000, 50, 0}}}
	all := parse(t, check.Must(Chart{X: Axis{Log: true}, Series: []Series{line}}.SVG()))
	xs, ys := corners(all, "stroke", "#00FF00")
	require.Len(t, xs, 3)
	assert.InDelta(t, 1.0/3, (xs[1]-xs[0])/(xs[2]-xs[0]), 1e-3)
	assert.InDelta(t, 1.0/4, (ys[1]-ys[0])/(ys[2]-ys[0]), 1e-3)

	_, band := corners(all, "fill-opacity", "0.15686")
	require.GreaterOrEqual(t, len(band), 6)
	assert.InDelta(t, (ys[0]-ys[1])/2, band[0]-ys[0], 0.02)
	assert.InDelta(t, (ys[1]-ys[0])/2, band[5]-ys[0], 0.02)

	gridXs, gridYs := corners(all, "stroke", "#E2E6EC")
	assert.Contains(t, texts(all), "20")
	assert.Contains(t, gridYs, ys[1], "a line of the grid passes through 20")
	assert.Contains(t, gridXs, xs[0], "and one through 1")
}

func TestTicksAreRoundAndInTheirUnit(t *testing.T) {
	for _, c := range []struct {
		unit      Unit
		low, high float64
		want      string
	}{
		{Unit{}, -0.25, 0.65, "−0.2 0 0.2 0.4 0.6"},
		{Percent, 0.101, 0.124, "10.5% 11.0% 11.5% 12.0%"},
		{BasisPoints, -0.0003, 0.0005, "−2 bp 0 bp 2 bp 4 bp"},
		{Unit{}, 9e3, 31e3, "10k 15k 20k 25k 30k"},
		{Unit{}, 1e6, 2.1e6, "1.0M 1.2M 1.4M 1.6M 1.8M 2.0M"},
		{Unit{}, 0.9e-9, 5.1e-9, "1e−09 2e−09 3e−09 4e−09 5e−09"},
	} {
		var labels []string
		for _, tick := range (Axis{Unit: c.unit}).ticks(c.low, c.high, stepsAcross) {
			labels = append(labels, tick.Label)
		}
		assert.Equal(t, c.want, strings.Join(labels, " "))
	}
}

func TestAnyNumbersGiveASoundDrawingOrAnError(t *testing.T) {
	number := rapid.OneOf(
		rapid.Float64(),
		rapid.Float64Range(1, 1+1e-8),
		rapid.Float64Range(0, 1e-305),
		rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1)}),
	)
	check.Property(t, func(t *rapid.T) {
		s, tame := Series{Mark: Mark(rapid.IntRange(0, int(Rings)).Draw(t, "mark")), Colour: green}, true
		for range rapid.IntRange(1, 3).Draw(t, "points") {
			p := Point{number.Draw(t, "x"), number.Draw(t, "y"), rapid.Float64Range(0, 1).Draw(t, "error")}
			s.Points, tame = append(s.Points, p), tame && math.Abs(p.X) < 1e299 && math.Abs(p.Y) < 1e299
		}
		c := Chart{
			X:        Axis{Log: rapid.Bool().Draw(t, "log")},
			Y:        Axis{Unit: BasisPoints},
			Series:   []Series{s},
			Sideways: rapid.Bool().Draw(t, "sideways"),
		}
		svg, err := c.SVG()
		if err != nil {
			assert.False(t, tame && !c.X.Log, err)
			assert.ErrorContains(t, err, "has no place on the axis")
			return
		}
		assert.NotEmpty(t, parse(t, svg))
		assert.NotRegexp(t, `NaN|Inf|style=`, svg)
	})
	_, err := Chart{}.SVG()
	assert.ErrorIs(t, err, errNoPoints)
}

func TestLabelsStayText(t *testing.T) {
	pieces := rapid.SampledFrom([]string{
		"</text>", "<script>", `"`, "'", "&lt;", ` style="x:y"`, "<image ", "<g ", `xlink:href="data:image/jpg`,
		"$x^2$", "%s", "שלום", "円", "😀",
	})
	check.Property(t, func(t *rapid.T) {
		label := strings.Join(rapid.SliceOfN(pieces, 1, 3).Draw(t, "label"), "")
		c := Chart{
			X:      Axis{Label: label},
			Y:      Axis{Ticks: []Tick{{0, label}}},
			Series: []Series{{Mark: Dots, Points: []Point{{}}}},
			Size:   Size{1000, 200},
		}
		all := parse(t, check.Must(c.SVG()))
		assert.Equal(t, 2, strings.Count("\n"+strings.Join(texts(all), "\n\n")+"\n", "\n"+label+"\n"))
		for _, e := range all {
			assert.Contains(t, []string{"svg", "g", "path", "text"}, e.name)
		}
	})
}

func TestHeatIsUprightAndReadsOffItsBar(t *testing.T) {
	h := Heat{Right: 1, Top: 1, Cells: [][]float64{{10, math.NaN()}, {15, 99}}, Low: 10, High: 20}
	var images []image.Image
	for _, e := range parse(t, check.Must(h.SVG())) {
		if data, is := strings.CutPrefix(e.attributes["href"], "data:image/png;base64,"); is {
			assert.Equal(t, "none", e.attributes["preserveAspectRatio"])
			images = append(images, check.Must(png.Decode(bytes.NewReader(check.Must(base64.StdEncoding.DecodeString(data))))))
		}
	}
	require.Len(t, images, 2)
	at := func(i, x, y int) string { return fmt.Sprint(images[i].At(x, y).RGBA()) }
	height := images[1].Bounds().Dy()
	assert.Equal(t, at(1, 0, height-1), at(0, 0, 1), "the lowest value is at the foot of the bar")
	assert.Equal(t, at(1, 0, height/2-1), at(0, 0, 0))
	assert.Equal(t, at(1, 0, 0), at(0, 1, 0), "one beyond the bar has the colour of its end")
	assert.Equal(t, "0 0 0 0", at(0, 1, 1))
	assert.NotEqual(t, at(0, 0, 1), at(0, 0, 0))
}
