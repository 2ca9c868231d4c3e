package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

type box struct{ left, right, bottom, top float64 }

// boxes returns those of one colour, in the order in which they are drawn.
func boxes(all []element, c color.NRGBA) (found []box) {
	xs, ys := corners(all, "fill", fmt.Sprintf("#%02X%02X%02X", c.R, c.G, c.B))
	for i := 0; i+4 <= len(xs); i += 4 {
		found = append(found, box{slices.Min(xs[i : i+4]), slices.Max(xs[i : i+4]), slices.Min(ys[i : i+4]), slices.Max(ys[i : i+4])})
	}
	return found
}

func TestAmountsHaveThreeDigits(t *testing.T) {
	for value, want := range map[float64]string{
		0: "0", 1: "1.00", -12345: "−12.3k", 999.6: "1.00k", 999_600: "1.00M", 2.5e9: "2.50bn", 0.012345: "0.0123", 100: "100",
		-3e-7: "−3.0e−7", 4e20: "4.0e20",
	} {
		assert.Equal(t, want, Amount(value))
	}
	check.Property(t, func(t *rapid.T) {
		value := rapid.Float64Range(1, 10).Draw(t, "digits") * math.Pow10(rapid.IntRange(-3, 13).Draw(t, "power"))
		text := strings.NewReplacer("k", "e3", "M", "e6", "bn", "e9", "tn", "e12").Replace(Amount(value))
		assert.InEpsilon(t, value, check.Must(strconv.ParseFloat(text, 64)), 0.005)
	})
}

func TestAWaterfallsStepsFollowOnAndFillTheChart(t *testing.T) {
	w := Waterfall{
		From: End{"old", "1,000,000,000"}, To: End{"new", "1,000,000,003"}, Sum: "change",
		Steps: []Step{{Label: "time", Value: -2}, {Label: "spot", Value: 6}, {Label: "vol", Value: -1}},
	}
	all := parse(t, check.Must(w.SVG()))
	losses, gain, sum := boxes(all, Loss), boxes(all, Gain)[0], boxes(all, Neutral)[0]
	unit := (gain.right - gain.left) / 6
	assert.Greater(t, 6*unit, Card.Width/2)
	for _, c := range []struct {
		box
		left, right float64
	}{{losses[0], -2, 0}, {gain, -2, 4}, {losses[1], 3, 4}, {sum, 0, 3}} {
		assert.InDelta(t, c.left, (c.box.left-sum.left)/unit, 1e-3)
		assert.InDelta(t, c.right, (c.box.right-sum.left)/unit, 1e-3)
	}
	assert.Subset(t, texts(all), []string{"old", "1,000,000,000", "−2.00", "+6.00", "+3.00", "1,000,000,003"})
}

func TestColumnsStackAwayFromZeroAndThinTheirLabels(t *testing.T) {
	c := Columns{Labels: []string{"a", "b"}, Layers: []Layer{{Values: []float64{2, -1}}, {Colour: green, Values: []float64{3, 4}}}}
	all := parse(t, check.Must(c.SVG()))
	gain, loss, second := boxes(all, Gain)[0], boxes(all, Loss)[0], boxes(all, green)
	height := func(y float64) float64 { return 2 * (y - gain.bottom) / (gain.top - gain.bottom) }
	assert.InDeltaSlice(t, []float64{-1, 0, 2, 5, 0, 4}, []float64{
		height(loss.bottom), height(loss.top), height(second[0].bottom), height(second[0].top), height(second[1].bottom), height(second[1].top),
	}, 1e-3)

	c = Columns{Labels: slices.Repeat([]string{"2015-07-27"}, 300), Layers: []Layer{{Values: make([]float64, 300)}}}
	assert.Contains(t, []int{3, 4, 5}, strings.Count(check.Must(c.SVG()), "2015-07-27"))
}

func TestAHistogramCountsEachValueOnceAndMarksItsLevels(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		h := Histogram{Values: rapid.SliceOfN(rapid.Float64Range(-1e6, 1e6), 1, 200).Draw(t, "values")}
		first, width, counts := h.bins()
		total := 0.0
		for _, count := range counts {
			total += count
		}
		assert.Len(t, h.Values, int(total))
		assert.Less(t, len(counts), 100)
		assert.LessOrEqual(t, first*width, slices.Min(h.Values)+1e-9*width)
	})
	h := Histogram{Values: []float64{-6, 0.1, 0.2, 0.3, 6}, Levels: []Level{{"at risk", -6, green}}}
	all := parse(t, check.Must(h.SVG()))
	loss, gains := boxes(all, Loss)[0], boxes(all, Gain)
	assert.InDelta(t, 3, (gains[0].top-gains[0].bottom)/(loss.top-loss.bottom), 1e-2)
	xs, _ := corners(all, "stroke", "#00FF00")
	assert.InDelta(t, loss.left, xs[0], 1)
	assert.Contains(t, texts(all), "at risk")
}

func TestAMatrixWritesItsCellsAndShadesThemBySignAndSize(t *testing.T) {
	m := Matrix{
		Rows: []string{"1M", "1Y"}, Columns: []string{"a", "b", "c"}, SumRow: "all", SumColumn: "sum",
		Cells: [][]float64{{-4000, 4000, math.NaN()}, {0, 9000, 20}}, Faint: map[[2]int]bool{{1, 1}: true},
	}
	all := parse(t, check.Must(m.SVG()))
	assert.Equal(t, "a b c sum 1M −4.00k 4.00k 0 1Y 0 9.00k 20.0 9.02k all −4.00k 13.0k 20.0 9.02k",
		strings.Join(strings.Fields(strings.Join(texts(all), " ")), " "))
	loss, gain, blank := boxes(all, lossShade), boxes(all, gainShade), boxes(all, zeroShade)
	require.Equal(t, []int{1, 1, 2}, []int{len(loss), len(gain), len(blank)})
	assert.Less(t, loss[0].left, gain[0].left)
	assert.Equal(t, []float64{loss[0].left, gain[0].left}, []float64{blank[0].left, blank[1].left})
	assert.Greater(t, loss[0].bottom, blank[0].top)

	// The contrast is that of WCAG 2.
	luminance := func(c color.NRGBA) float64 {
		linear := func(v uint8) float64 { return math.Pow((float64(v)/255+0.055)/1.055, 2.4) }
		return 0.2126*linear(c.R) + 0.7152*linear(c.G) + 0.0722*linear(c.B) + 0.05
	}
	assert.Greater(t, min(luminance(gainShade), luminance(lossShade))/luminance(inkColour), 4.5)
}

func TestAnyAmountsGiveSoundBarsOrAnError(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.Float64Range(0, 1e-305), rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(-1)}))
	check.Property(t, func(t *rapid.T) {
		values := rapid.SliceOfN(number, 1, 4).Draw(t, "values")
		labels, steps := slices.Repeat([]string{"</text><a>"}, len(values)), []Step(nil)
		for _, value := range values {
			steps = append(steps, Step{Label: labels[0], Value: value})
		}
		for _, d := range []interface{ SVG() (string, error) }{
			Waterfall{Steps: steps, Sum: "sum"}, Ranks{Steps: steps}, Histogram{Values: values},
			Columns{Labels: labels, Layers: []Layer{{Values: values}}}, Matrix{Rows: labels[:1], Columns: labels, Cells: [][]float64{values}},
		} {
			if svg, err := d.SVG(); err != nil {
				assert.ErrorContains(t, err, "has no place")
				assert.True(t, slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) < 1e299) }))
			} else {
				assert.NotEmpty(t, parse(t, svg))
				assert.NotRegexp(t, `NaN|Inf|style=|<a>`, svg)
			}
		}
	})
}
