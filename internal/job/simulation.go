package job

import (
	"math"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/pricing"
)

func (j *Job) readSimulation(r *input.Record) error {
	r.Allow("paths", "steps_per_year", "seed", "sampler", "antithetic", "control_variates", "target_stderr")
	j.Options = pricing.Options{Paths: pricing.DefaultPaths, Seed: 1}
	for _, name := range r.Names() {
		refuse(r, j.Set(name, r.Text(name)))
	}
	refuse(r, j.Options.Check())
	return r.Err()
}

// Set changes one key of the simulation section. The options are to be checked once all are set.
func (j *Job) Set(name, text string) (err error) {
	switch name {
	case "paths":
		j.Options.Paths, err = parseCount(name, text)
		j.pathsGiven = true
	case "steps_per_year":
		var count int64
		count, err = parseCount(name, text)
		j.Options.StepsPerYear = int(min(count, math.MaxInt32))
	case "seed":
		j.Options.Seed, err = parseSeed(text)
	case "sampler":
		sampler, known := map[string]pricing.Sampler{"philox": pricing.Philox, "sobol": pricing.Sobol}[strings.ToLower(text)]
		if j.Options.Sampler = sampler; !known {
			return fault.In(name, "%q is not one of philox, sobol", input.Excerpt(text))
		}
	case "antithetic":
		j.Options.Antithetic, err = parseSwitch(name, text)
	case "control_variates":
		j.Options.Controls, err = parseSwitch(name, text)
	case "target_stderr":
		err = j.setTarget(text)
	}
	return err
}

func (j *Job) setTarget(text string) error {
	target, err := input.ParseNumber(text)
	if err != nil || target <= 0 {
		return fault.In("target_stderr", "must be an amount above 0, or a percentage of the price, not %q", input.Excerpt(text))
	}
	if j.Options.TargetError, j.Options.TargetShare = target, 0; strings.HasSuffix(text, "%") {
		j.Options.TargetError, j.Options.TargetShare = 0, target
	}
	if !j.pathsGiven {
		j.Options.Paths = pricing.DefaultMostPaths
	}
	return nil
}

func parseSwitch(name, text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes":
		return true, nil
	case "false", "no":
		return false, nil
	}
	return false, fault.In(name, "must be true or false, not %q", input.Excerpt(text))
}

// parseCount reads a whole number from 1 up, which may be written as 1e6.
func parseCount(name, text string) (int64, error) {
	x, err := input.ParseNumber(text)
	if err != nil || x < 1 || x > 1<<53 || x != math.Floor(x) {
		return 0, fault.In(name, "must be a whole number above 0, not %q", input.Excerpt(text))
	}
	return int64(x), nil
}

func readCount(r *input.Record, name string) int {
	count, err := parseCount(name, r.Text(name))
	refuse(r, err)
	return int(min(count, math.MaxInt32))
}

func countOr(r *input.Record, name string, otherwise int) int {
	if !r.Has(name) {
		return otherwise
	}
	return readCount(r, name)
}

// readSeed reads that of a calibration's own paths, which is zero if it is left out.
func readSeed(r *input.Record) uint64 {
	if !r.Has("seed") {
		return 0
	}
	seed, err := parseSeed(r.Text("seed"))
	refuse(r, err)
	return seed
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, fault.In("seed", "must be a whole number from 0 to %d", uint64(math.MaxUint64))
	}
	return seed, nil
}
