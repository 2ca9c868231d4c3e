package job

import (
	"math"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/pricing"
)

func (j *Job) readSimulation(r *input.Record) error {
	r.Allow("paths", "steps_per_year", "seed", "sampler")
	j.Options = pricing.Options{Paths: pricing.DefaultPaths, Seed: 1}
	for _, name := range r.Names() {
		r.Fail(j.Set(name, r.Text(name)))
	}
	return r.Err()
}

// Set changes one key of the simulation section.
func (j *Job) Set(name, text string) (err error) {
	switch name {
	case "paths":
		j.Options.Paths, err = parseCount(name, text)
	case "steps_per_year":
		var count int64
		count, err = parseCount(name, text)
		j.Options.StepsPerYear = int(min(count, math.MaxInt32))
	case "seed":
		j.Options.Seed, err = parseSeed(text)
	case "sampler":
		if !strings.EqualFold(text, "philox") {
			return fault.In(name, "%q is not available; this release has philox", input.Excerpt(text))
		}
	}
	if err != nil {
		return err
	}
	return j.Options.Check()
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
	r.Fail(err)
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
	r.Fail(err)
	return seed
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, fault.In("seed", "must be a whole number from 0 to %d", uint64(math.MaxUint64))
	}
	return seed, nil
}
