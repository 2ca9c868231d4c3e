package report

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Paths is simulated ones.
type Paths result.Paths

func seriesName(s valuation.Series) string { return cmp.Or(s.Name, "spot") }

func (p Paths) run() jsonRun { return runOf(p.Backend, p.Options.Paths, p.Options) }

// Frames has the times. The paths themselves are in [Paths.Arrays].
func (p Paths) Frames() []frame.Frame {
	var rows [][]frame.Cell
	for i, years := range p.Times {
		rows = append(rows, []frame.Cell{frame.Number(years), frame.Text(p.Dates[i])})
	}
	columns := []frame.Column{{Name: "years", Kind: frame.Numbers}, {Name: "date", Kind: frame.Dates}}
	return []frame.Frame{{Name: "times", Columns: columns, Rows: slices.Values(rows)}, p.run().frame()}
}

// Arrays has one for each series, with a row for each path.
func (p Paths) Arrays() (arrays []frame.Array) {
	for _, s := range p.Series {
		arrays = append(arrays, frame.Array{Name: seriesName(s), Shape: []int{int(p.Options.Paths), len(p.Times)}, Values: s.Values})
	}
	return arrays
}

// CSV writes a row for each path of each series, and heads each column with its time in years.
func (p Paths) CSV(w io.Writer) error {
	columns := []frame.Column{{Name: "series"}, {Name: "path", Kind: frame.Counts}}
	for _, years := range p.Times {
		columns = append(columns, frame.Column{Name: exact(years), Kind: frame.Numbers})
	}
	return writeCSV(w, frame.Frame{Columns: columns, Rows: func(yield func([]frame.Cell) bool) {
		row := make([]frame.Cell, len(columns))
		for _, s := range p.Series {
			for path := range int(p.Options.Paths) {
				row[0], row[1] = frame.Text(seriesName(s)), frame.Count(path)
				for i, x := range s.Values[path*len(p.Times):][:len(p.Times)] {
					row[2+i] = frame.Number(x)
				}
				if !yield(row) {
					return
				}
			}
		}
	}})
}

// JSON writes a path to a line, as they come, since the whole text may be too big to hold.
func (p Paths) JSON(w io.Writer) error {
	out := bufio.NewWriter(w) // which keeps its first error
	put := func(before string, value any) {
		text, _ := json.Marshal(value) // whose numbers are finite
		_, _ = out.WriteString(before)
		_, _ = out.Write(text)
	}
	put("{\n\"years\": ", p.Times)
	if p.Dates[0] != "" {
		put(",\n\"dates\": ", p.Dates)
	}
	beforeSeries := ",\n\"series\": {"
	for _, s := range p.Series {
		put(beforeSeries, seriesName(s))
		before := ": [\n"
		for path := range slices.Chunk(s.Values, len(p.Times)) {
			put(before, path)
			before = ",\n"
		}
		beforeSeries = "\n], "
	}
	put("\n]},\n\"warnings\": ", listed(p.Warnings))
	put(",\n\"run\": ", p.run())
	_, _ = out.WriteString("\n}\n")
	return out.Flush()
}

// Table sums up the paths at each time.
func (p Paths) Table(w io.Writer) error {
	text, atTime := "", make([]float64, p.Options.Paths)
	for _, s := range p.Series {
		rows := [][]string{{seriesName(s), "years", "mean", "deviation", "5%", "50%", "95%"}}
		for i, years := range p.Times {
			for path := range atTime {
				atTime[path] = s.Values[path*len(p.Times)+i]
			}
			slices.Sort(atTime)
			mean, deviation := stat.MeanStdDev(atTime, nil)
			if len(atTime) == 1 {
				deviation = 0
			}
			quantile := func(share float64) float64 { return stat.Quantile(share, stat.Empirical, atTime, nil) }
			row := []string{cmp.Or(p.Dates[i], strconv.Itoa(i+1)), fmt.Sprintf("%.4f", years)}
			for _, x := range []float64{mean, deviation, quantile(0.05), quantile(0.5), quantile(0.95)} {
				row = append(row, fmt.Sprintf("%#.5g", x))
			}
			rows = append(rows, row)
		}
		text += columns(rows) + "\n"
	}
	_, err := fmt.Fprintf(w, "%sbackend %s, %s, seed %d, engine %s; --format csv gives the paths themselves\n",
		text, p.Backend, sampling(p.Options.Paths, p.Options), p.Options.Seed, valuation.EngineVersion())
	return err
}
