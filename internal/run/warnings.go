package run

import (
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// warningFinder finds which of some rows each warning is about. It passes over those with an error.
type warningFinder struct {
	book
	rows     []int
	valued   func(row int) *valuation.Valuation
	cautions []recipe.Caution
}

func (b book) allRows() []int {
	rows := make([]int, len(b.trades))
	for i := range rows {
		rows[i] = i
	}
	return rows
}

func (b book) warningFinder(rows []int, valued func(row int) *valuation.Valuation) *warningFinder {
	rows = slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return valued(i).Price.Err != nil || b.isBroken(i) })
	return &warningFinder{book: b, rows: rows, valued: valued}
}

func (c *warningFinder) add(code, message string, applies func(i int) bool) {
	found := recipe.Caution{Code: code, Message: message}
	for _, i := range c.rows {
		if applies(i) {
			found.Rows = append(found.Rows, i)
		}
	}
	c.cautions = append(c.cautions, found)
}

// passOn takes the warnings of one code that the valuation has given.
func (c *warningFinder) passOn(code string) *warningFinder {
	found := recipe.Caution{Code: code}
	for _, i := range c.rows {
		for _, w := range c.valued(i).Warnings {
			if w.Code == code {
				found.Rows, found.Own = append(found.Rows, i), append(found.Own, w.Message)
			}
		}
	}
	c.cautions = append(c.cautions, found)
	return c
}

// ofTheTrades are those that hold whatever the method.
func (c *warningFinder) ofTheTrades() *warningFinder {
	const message = "the side is buy and the notional negative, so the trade is taken as short"
	c.add(warning.SideAndSign, message, func(i int) bool { return c.trades[i].BoughtShort })
	return c.passOn(warning.History).passOn(warning.Expired)
}

func (c *warningFinder) isSimulated(i int) bool { return c.valued(i).Paths > 0 }

func (c *warningFinder) ofTheFit(isLive func(i int) bool) *warningFinder {
	live := func(i int) bool { return isLive(i) && !c.isJoint(i) }
	for _, message := range []string{extendedWarning, unchosenWarning, horizonWarning} {
		c.add(warning.BeyondQuotes, message, func(i int) bool { return live(i) && c.on(i).beyondFit(c.trades[i].Expiry) == message })
	}
	type fit struct {
		underlying *Underlying
		expiry     float64
	}
	strained := map[fit]bool{}
	c.add(warning.StrainedFormula, strainWarning, func(i int) bool {
		key := fit{c.on(i), c.trades[i].Expiry}
		if _, known := strained[key]; !known && live(i) {
			strained[key] = key.underlying.strainsHagan(key.expiry)
		}
		return live(i) && strained[key]
	})
	return c.passOn(warning.PoorFit)
}

func (c *warningFinder) ofTheResults(o valuation.Options) *warningFinder {
	c.ofTheFit(c.isSimulated).passOn(warning.NoVariance)
	c.cautions[len(c.cautions)-1].IfExact = true // since in a recipe every standard error is still 0
	c.ofTheTrades()
	if o.HasTarget() {
		message := fmt.Sprintf("the target error is not met on %d paths, the most that paths allows", o.Paths)
		c.add(warning.MissedTarget, message, func(i int) bool { return hasWarning(c.valued(i).Warnings, warning.MissedTarget) })
	}
	return c.passOn(warning.HeavyTail).passOn(warning.Approximate).ofTheAssets()
}

func hasWarning(warnings []valuation.Warning, code string) bool {
	return slices.ContainsFunc(warnings, func(w valuation.Warning) bool { return w.Code == code })
}

func (c *warningFinder) warnings() []warning.Warning {
	return recipe.Warnings(c.cautions, func(i int) (string, string) { return c.trades[i].Place().String(), c.trades[i].ID })
}

func pathWarnings(o valuation.Options, r valuation.Request) []warning.Warning {
	const allBlocks = program.Blocks * program.Chunk
	byBlocks := o.Sampler == valuation.Sobol || o.Antithetic || r.NeedsBlocks()
	if !byBlocks || o.Paths >= allBlocks {
		return nil
	}
	return []warning.Warning{warning.New(warning.FewPaths, "paths: below %d, errors that come from blocks of paths are rough", allBlocks)}
}
