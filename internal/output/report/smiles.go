package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/opinion"
	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

func volName(s result.Smile) string {
	if s.VolType.Normal {
		return "normal"
	}
	return "lognormal"
}

// Table writes the vols and then the densities of each expiry.
func (all Smiles) Table(w io.Writer) error {
	var tables []string
	for _, s := range all {
		kind := volName(s)
		if s.VolType.Shift != 0 {
			kind = fmt.Sprintf("shifted (%v) %s", s.VolType.Shift, kind)
		}
		vols := smileTable(s, "%#.4g", func(c opinion.Curve) []*float64 { return c.Vols })
		tables = append(tables, fmt.Sprintf("%s, forward %.6g, %s vols\n%s", Printable(s.Label), s.Forward, kind, vols))
		if densities := smileTable(s, "%#.4g", func(c opinion.Curve) []*float64 { return c.Densities }); densities != "" {
			tables = append(tables, fmt.Sprintf("%s, densities\n%s", Printable(s.Label), densities))
		}
	}
	_, err := io.WriteString(w, strings.Join(tables, "\n"))
	return err
}

// smileTable leaves out the curves that have no value at all.
func smileTable(s result.Smile, format string, values func(opinion.Curve) []*float64) string {
	rows := [][]string{{"strike"}}
	for _, strike := range s.Strikes {
		rows = append(rows, []string{fmt.Sprintf("%.6g", strike)})
	}
	for _, c := range s.Curves {
		if !slices.ContainsFunc(values(c), func(x *float64) bool { return x != nil }) {
			continue
		}
		rows[0] = append(rows[0], c.Name)
		for i, x := range values(c) {
			cell := "-"
			if x != nil {
				cell = fmt.Sprintf(format, *x)
			}
			rows[i+1] = append(rows[i+1], cell)
		}
	}
	if len(rows[0]) == 1 {
		return ""
	}
	return columns(rows)
}

// JSON writes null where a formula gives no value.
func (all Smiles) JSON(w io.Writer, warnings []warning.Warning) error {
	type curve struct {
		Name      string       `json:"name"`
		Vols      []*float64   `json:"vols"`
		Densities []*float64   `json:"densities"`
		Negative  [][2]float64 `json:"negative,omitempty"`
	}
	type expiry struct {
		Label    string    `json:"expiry"`
		Years    float64   `json:"years"`
		Forward  float64   `json:"forward"`
		VolType  string    `json:"vol_type"`
		VolShift float64   `json:"vol_shift"`
		Strikes  []float64 `json:"strikes"`
		Curves   []curve   `json:"smiles"`
	}
	var expiries []expiry
	for _, s := range all {
		e := expiry{s.Label, s.Years, s.Forward, volName(s), s.VolType.Shift, s.Strikes, nil}
		for _, c := range s.Curves {
			drawn := curve{c.Name, c.Vols, c.Densities, nil}
			for _, r := range c.Negative {
				drawn.Negative = append(drawn.Negative, [2]float64{r.From, r.To})
			}
			e.Curves = append(e.Curves, drawn)
		}
		expiries = append(expiries, e)
	}
	return writeJSON(w, map[string]any{"expiries": expiries, "warnings": listed(warnings)})
}

// CSV writes a row for each expiry, formula and strike.
func (all Smiles) CSV(w io.Writer) error { return writeCSV(w, all.Frames()[0]) }

// Frames has the rows of the CSV.
func (all Smiles) Frames() []frame.Frame {
	var rows [][]frame.Cell
	for _, s := range all {
		for _, c := range s.Curves {
			for i, strike := range s.Strikes {
				rows = append(rows, cellsOf(s.Label, s.Years, s.Forward, c.Name, strike, c.Vols[i], c.Densities[i]))
			}
		}
	}
	return []frame.Frame{
		listedFrame("smiles", rows, textColumns("expiry"), numberColumns("years", "forward"), textColumns("smile"),
			numberColumns("strike", "vol", "density")),
		listedFrame("run", [][]frame.Cell{cellsOf(valuation.EngineVersion())}, textColumns("engine")),
	}
}
