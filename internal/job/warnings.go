package job

import (
	"fmt"
	"math"

	"github.com/lockstep-mc/lockstep/internal/program"
	"github.com/lockstep-mc/lockstep/internal/recipe"
	"github.com/lockstep-mc/lockstep/pricing"
)

const expiredWarning = "expired and settled before the valuation date, so worth nothing"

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

func (c *cautioner) add(message string, applies func(i int) bool) *cautioner {
	found := recipe.Caution{Message: message}
	for _, i := range c.rows {
		if c.readers[i].Err() == nil && applies(i) {
			found.Rows = append(found.Rows, i)
		}
	}
	c.cautions = append(c.cautions, found)
	return c
}

func (c *cautioner) worded() []string {
	return recipe.Warnings(c.cautions, func(i int) (string, string) { return fmt.Sprint(c.readers[i].Place), c.trades[i].ID })
}

// caution returns one warning for all the priced trades to which it applies, or none.
func (b *Book) caution(message string, applies func(i int) bool) []string {
	return b.cautioner().add(message, applies).worded()
}

// fitWarnings are about the live trades that reach beyond the quotes, or if the model is used, beyond its fit.
func (b *Book) fitWarnings(live func(i int) bool, usesModel bool) (warnings []string) {
	if !usesModel {
		return b.caution(extendedWarning, func(i int) bool { return live(i) && b.readers[i].job.beyondQuotes(b.readers[i].expiry) })
	}
	return b.cautioner().ofTheFit(live).worded()
}

func (c *cautioner) ofTheFit(live func(i int) bool) *cautioner {
	for _, message := range []string{extendedWarning, unchosenWarning, horizonWarning} {
		c.add(message, func(i int) bool { return live(i) && c.readers[i].job.beyondFit(c.readers[i].expiry) == message })
	}
	type fit struct {
		job    *Job
		expiry float64
	}
	strained := map[fit]bool{}
	return c.add(strainWarning, func(i int) bool {
		key := fit{c.readers[i].job, c.readers[i].expiry}
		if _, known := strained[key]; !known && live(i) {
			strained[key] = key.job.strainsHagan(key.expiry)
		}
		return live(i) && strained[key]
	})
}

func (c *cautioner) ofTheResults(valued func(i int) *pricing.Valuation) *cautioner {
	simulated := func(i int) bool { return valued(i).Paths > 0 }
	c.ofTheFit(simulated).add("every path paid the same, so a standard error of 0 may hide a rare outcome", func(i int) bool {
		return simulated(i) && valued(i).Price.StdErr == 0 && c.trades[i].Notional != 0
	})
	c.cautions[len(c.cautions)-1].IfExact = true // since in a recipe every standard error is still 0
	c.add(expiredWarning, func(i int) bool { return valued(i).Expired })

	if o := c.job.Options; c.job.hasTarget() {
		c.add(fmt.Sprintf("the target error is not met on %d paths, the most that paths allows", o.Paths), func(i int) bool {
			return valued(i).Price.StdErr > max(o.TargetError, o.TargetShare*math.Abs(valued(i).Price.Value))
		})
	}
	return c
}

func (j *Job) hasTarget() bool { return j.Options.TargetError > 0 || j.Options.TargetShare > 0 }

func (j *Job) pathWarnings() []string {
	const allBlocks = program.Blocks * program.Chunk
	if o, asks := j.Options, j.Asks; o.Paths < allBlocks && (o.Sampler == pricing.Sobol || o.Antithetic || asks.Totals || asks.VegaByQuote || len(asks.Greeks)+len(asks.Scenarios) > 0) {
		return []string{fmt.Sprintf("paths: below %d, errors that come from blocks of paths are rough", allBlocks)}
	}
	return nil
}

func (b *Book) warnings(valued []pricing.Valuation) []string {
	return append(b.cautioner().ofTheResults(func(i int) *pricing.Valuation { return &valued[i] }).worded(), b.job.pathWarnings()...)
}
