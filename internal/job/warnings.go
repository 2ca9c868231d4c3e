package job

import (
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/pricing"
)

// cautioner finds which of some rows a warning is about. It passes over those with an error.
type cautioner struct {
	*Book
	rows     []int
	cautions []recipe.Caution
}

func (b *Book) cautioner() *cautioner {
	c := &cautioner{Book: b, rows: make([]int, len(b.readers))}
	for i := range c.rows {
		c.rows[i] = i
	}
	return c
}

func (c *cautioner) add(code, message string, applies func(i int) bool) *cautioner {
	found := recipe.Caution{Code: code, Message: message}
	for _, i := range c.rows {
		if c.readers[i].Err() == nil && applies(i) {
			found.Rows = append(found.Rows, i)
		}
	}
	c.cautions = append(c.cautions, found)
	return c
}

// passOn takes the warnings of one code that package pricing has given.
func (c *cautioner) passOn(code string, given func(i int) []pricing.Warning) *cautioner {
	found := recipe.Caution{Code: code}
	for _, i := range c.rows {
		for _, w := range given(i) {
			if w.Code == code && c.readers[i].Err() == nil {
				found.Rows, found.Own = append(found.Rows, i), append(found.Own, w.Message)
			}
		}
	}
	c.cautions = append(c.cautions, found)
	return c
}

// ofTheTrades are those that hold whatever the method.
func (c *cautioner) ofTheTrades(given func(i int) []pricing.Warning) *cautioner {
	c.add(warning.SideAndSign, "the side is buy and the notional negative, so the trade is taken as short", func(i int) bool { return c.readers[i].boughtShort })
	return c.passOn(warning.History, given).passOn(warning.Expired, given)
}

func (c *cautioner) worded() []warning.Warning {
	return recipe.Warnings(c.cautions, func(i int) (string, string) { return fmt.Sprint(c.readers[i].Place), c.trades[i].ID })
}

func (c *cautioner) ofTheFit(live func(i int) bool) *cautioner {
	for _, message := range []string{extendedWarning, unchosenWarning, horizonWarning} {
		c.add(warning.BeyondQuotes, message, func(i int) bool { return live(i) && c.readers[i].job.beyondFit(c.readers[i].expiry) == message })
	}
	type fit struct {
		job    *Job
		expiry float64
	}
	strained := map[fit]bool{}
	return c.add(warning.StrainedFormula, strainWarning, func(i int) bool {
		key := fit{c.readers[i].job, c.readers[i].expiry}
		if _, known := strained[key]; !known && live(i) {
			strained[key] = key.job.strainsHagan(key.expiry)
		}
		return live(i) && strained[key]
	})
}

func (c *cautioner) ofTheResults(valued func(i int) *pricing.Valuation) *cautioner {
	given := func(i int) []pricing.Warning { return valued(i).Warnings }
	c.ofTheFit(func(i int) bool { return valued(i).Paths > 0 }).passOn(warning.PoorFit, given).passOn(warning.NoVariance, given)
	c.cautions[len(c.cautions)-1].IfExact = true // since in a recipe every standard error is still 0
	c.ofTheTrades(given)
	if c.job.hasTarget() {
		c.add(warning.MissedTarget, fmt.Sprintf("the target error is not met on %d paths, the most that paths allows", c.job.Options.Paths), func(i int) bool {
			return slices.ContainsFunc(given(i), func(w pricing.Warning) bool { return w.Code == warning.MissedTarget })
		})
	}
	return c.passOn(warning.HeavyTail, given)
}

func (j *Job) hasTarget() bool { return j.Options.TargetError > 0 || j.Options.TargetShare > 0 }

func (j *Job) pathWarnings() []warning.Warning {
	const allBlocks = program.Blocks * program.Chunk
	if o, asks := j.Options, j.Asks; o.Paths < allBlocks && (o.Sampler == pricing.Sobol || o.Antithetic || asks.Totals || asks.VegaByQuote || len(asks.Greeks)+len(asks.Scenarios) > 0) {
		return []warning.Warning{warning.New(warning.FewPaths, "paths: below %d, errors that come from blocks of paths are rough", allBlocks)}
	}
	return nil
}

func (b *Book) warnings(valued []pricing.Valuation) []warning.Warning {
	return append(b.cautioner().ofTheResults(func(i int) *pricing.Valuation { return &valued[i] }).worded(), b.job.pathWarnings()...)
}
