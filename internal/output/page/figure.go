package page

import (
	"fmt"
	"html/template"
	"image/color"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/output/chart"
	"github.com/lockstep-mc/lockstep/internal/output/report"
)

// figure is a chart, or why there is none.
type figure struct {
	Title, Detail string
	SVG           template.HTML
	Compact       template.HTML // takes its place on a narrow screen, if it is wide and need not be
	Notes         []string
	Width         string // a class of page.css, unless it is that of a card
}

// key is an entry of a legend.
type key struct {
	Name, Colour string
	Mark         string // a template of that name draws it
}

var (
	ink   = color.NRGBA{0x1b, 0x24, 0x33, 0xff}
	grey  = color.NRGBA{0x8a, 0x94, 0xa3, 0xff}
	blue  = color.NRGBA{0x1f, 0x66, 0xc1, 0xff}
	red   = color.NRGBA{0xd1, 0x3f, 0x3a, 0xff}
	amber = color.NRGBA{0xe0, 0x8a, 0x12, 0xff}
	// modelColours start with that of the job's own.
	modelColours = []color.NRGBA{
		blue, amber, {0x1d, 0x9a, 0x6c, 0xff}, red, {0x8a, 0x55, 0xc4, 0xff},
		{0x2b, 0xb3, 0xd1, 0xff}, {0xd8, 0x62, 0xa8, 0xff}, {0x8c, 0x6a, 0x3f, 0xff}, {0x93, 0xa3, 0x1c, 0xff},
	}
)

func modelColour(place int) color.NRGBA { return modelColours[place%len(modelColours)] }

// drawing is any kind of chart.
type drawing interface{ SVG() (string, error) }

func draw(title, detail string, d drawing) figure {
	svg, err := d.SVG()
	if err != nil {
		return undrawn(title, err)
	}
	f := figure{Title: title, Detail: detail, SVG: template.HTML(svg)} // whose texts the chart has escaped
	if width := chart.WidthOf(svg); width > chart.Double.Width {
		f.Width = "wide"
	} else if width > chart.Card.Width {
		f.Width = "double"
	}
	if narrow := narrowed(d); f.Width != "" && narrow != nil {
		f.Compact = draw(title, detail, narrow).SVG
	}
	return f
}

// narrowed returns a chart at the width of a card, or nil if its kind needs the room that it has.
func narrowed(d drawing) drawing {
	switch d := d.(type) {
	case chart.Waterfall:
		d.Width = chart.Card.Width
		return d
	case chart.Ranks:
		d.Width = chart.Card.Width
		return d
	case chart.Columns:
		d.Size = chart.Card
		return d
	case chart.Histogram:
		d.Size = chart.Card
		return d
	}
	return nil
}

func undrawn(title string, err error) figure {
	return figure{Title: title, Notes: []string{whyNot(err)}}
}

// add draws a chart, and puts each of its named series or layers in the group's legend.
func (g *group) add(title, detail string, d drawing, notes ...string) {
	f := draw(title, detail, d)
	f.Notes = append(f.Notes, notes...)
	g.Figures = append(g.Figures, f)
	for _, k := range keysOf(d) {
		if k.Name != "" && f.SVG != "" && !slices.Contains(g.Legend, k) {
			g.Legend = append(g.Legend, k)
		}
	}
}

func keysOf(d drawing) (keys []key) {
	marks := map[chart.Mark]string{
		chart.Dashes: "dashes", chart.Band: "band", chart.Dots: "dot", chart.Specks: "dot", chart.Bars: "dot", chart.Rings: "ring",
	}
	hex := func(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }
	switch d := d.(type) {
	case chart.Chart:
		for _, s := range d.Series {
			if len(s.Points) > 0 {
				keys = append(keys, key{s.Name, hex(s.Colour), marks[s.Mark]})
			}
		}
	case chart.Columns:
		for _, layer := range d.Layers {
			keys = append(keys, key{layer.Name, hex(layer.Colour), "block"})
		}
	}
	return keys
}

// errorWidth is the standard errors either side of a figure, in every band and bar.
const errorWidth = 2

// level is a line across a chart.
func level(name string, mark chart.Mark, colour color.NRGBA, y, from, to float64) chart.Series {
	return chart.Series{Name: name, Mark: mark, Colour: colour, Points: []chart.Point{{X: from, Y: y}, {X: to, Y: y}}}
}

// short makes a user's text fit for a label inside a chart.
func short(text string) string {
	const longest = 22
	letters := []rune(report.Printable(text))
	if len(letters) > longest {
		return string(letters[:longest-1]) + "…"
	}
	return string(letters)
}

// row is one of the named figures that a chart sets one under another.
type row struct {
	label        string
	mark         chart.Mark
	colour       color.NRGBA
	value, error float64
}

// ranking draws figures one under another, beside a line at some value.
func ranking(axis chart.Axis, rows []row, beside float64) chart.Chart {
	c := chart.Chart{X: axis, Y: chart.Axis{Ticks: []chart.Tick{}}, Sideways: true, Size: chart.Card}
	c.Size.Height = max(120, 48+17*float64(len(rows)))
	ends := []chart.Point{{X: beside, Y: 0.5}, {X: beside, Y: 0.5 - float64(len(rows))}}
	c.Series = []chart.Series{{Mark: chart.Thread, Colour: grey, Points: ends}}
	for i, r := range rows {
		c.Y.Ticks = append(c.Y.Ticks, chart.Tick{Value: -float64(i), Label: short(r.label)})
		point := chart.Point{X: r.value, Y: -float64(i), Error: r.error}
		c.Series = append(c.Series, chart.Series{Mark: r.mark, Colour: r.colour, Points: []chart.Point{point}})
	}
	return c
}
