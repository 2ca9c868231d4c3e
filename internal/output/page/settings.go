package page

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"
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

var (
	figurePattern = regexp.MustCompile(`^-?\d+(\.\d+)?( ±\d+(\.\d+)?)?( paths)?$`)
	wholePart     = regexp.MustCompile(`(?:^|-|±)\d{4,}`)
)

// grouped sets the digits of a figure and of its error in threes. It leaves any other text as it is.
func grouped(text string) string {
	if !figurePattern.MatchString(text) {
		return text
	}
	text = wholePart.ReplaceAllStringFunc(text, func(digits string) string {
		first := strings.IndexAny(digits, "0123456789")
		for i := len(digits) - 3; i > first; i -= 3 {
			digits = digits[:i] + "," + digits[i:]
		}
		return digits
	})
	return strings.Replace(text, "-", "−", 1)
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
