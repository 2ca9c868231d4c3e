package page

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// count writes a whole number in groups of three digits.
func count[N int | int64](n N) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", count(n/1000), n%1000)
}

// grouped writes a number with its whole part in groups of three digits.
func grouped(x float64, decimals int) string {
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'f', decimals, 64), ".")
	units, _ := strconv.ParseInt(whole, 10, 64)
	text := strings.TrimSuffix(count(units)+"."+fraction, ".")
	if x < 0 && strings.Trim(text, "0.") != "" {
		return "−" + text
	}
	return text
}

// settings are those of the simulation section, as the job and the flags left them.
func (run Run) settings() []fact {
	o := run.Lab.Options
	steps, sampler, target := "as the model needs", "philox", "none"
	if o.StepsPerYear > 0 {
		steps = strconv.Itoa(o.StepsPerYear)
	}
	if o.CoarseSteps {
		steps += ", with coarse_steps"
	}
	if o.Sampler == valuation.Sobol {
		sampler = "sobol"
	}
	if o.TargetError > 0 {
		target = fmt.Sprint(o.TargetError)
	} else if o.TargetShare > 0 {
		target = fmt.Sprintf("%.10g%%", 100*o.TargetShare)
	}
	return append(fingerprints(run.Results), []fact{
		{Name: "Folder", Value: cmp.Or(run.Folder, "unknown")}, {Name: "Lockstep", Value: run.Version},
		{Name: "paths", Value: fmt.Sprint(o.Paths)}, {Name: "seed", Value: fmt.Sprint(o.Seed)}, {Name: "sampler", Value: sampler},
		{Name: "steps_per_year", Value: steps}, {Name: "antithetic", Value: fmt.Sprint(o.Antithetic)},
		{Name: "control_variates", Value: fmt.Sprint(o.Controls)}, {Name: "target_stderr", Value: target},
		{Name: "precision", Value: o.Precision.String()},
	}...)
}

func (run Run) inputs() table {
	sheet := report.Sheet{Title: "Inputs", Columns: []string{"file", "bytes", "SHA-256"}}
	for _, path := range slices.Sorted(maps.Keys(run.Files)) {
		data := run.Files[path]
		sheet.Rows = append(sheet.Rows, []string{path, strconv.Itoa(len(data)), fmt.Sprintf("%x", sha256.Sum256(data))})
	}
	return newTable(sheet)
}
