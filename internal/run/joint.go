package run

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

func (b book) isJoint(row int) bool { return b.trades[row].Joint != nil }

func (b book) jointRows() []int {
	return slices.DeleteFunc(b.allRows(), func(i int) bool { return !b.isJoint(i) })
}

// neededBy returns, for each underlying, those of some rows that are joint and need it.
func (b book) neededBy(rows []int) [][]int {
	needing := make([][]int, len(b.underlyings))
	for _, i := range rows {
		if t := &b.trades[i]; t.Joint != nil && t.Err == nil {
			for _, place := range t.Joint.Assets {
				needing[place] = append(needing[place], i)
			}
		}
	}
	return needing
}

// JointRowsOn returns, for each underlying, the places of the joint trades that need it.
func (r *Run) JointRowsOn() [][]int { return r.book().neededBy(r.book().allRows()) }

// isBroken reports whether a trade needs a market or a model that has an error.
func (b book) isBroken(row int) bool {
	return b.on(row).broken || b.isJoint(row) &&
		slices.ContainsFunc(b.trades[row].Joint.Assets, func(place int) bool { return b.underlyings[place].broken })
}

// ofTheAssets is ofTheFit for the joint trades, asset by asset. They come last, since no other part of a recipe has them.
func (c *warningFinder) ofTheAssets() *warningFinder {
	for place, rows := range c.neededBy(c.rows) {
		u, found := c.underlyings[place], map[string][]int{}
		strained := map[float64]bool{}
		for _, i := range slices.DeleteFunc(rows, func(i int) bool { return !c.isSimulated(i) }) {
			expiry := c.trades[i].Expiry
			if message := u.beyondFit(expiry); message != "" {
				found[message] = append(found[message], i)
			}
			if _, known := strained[expiry]; !known {
				strained[expiry] = u.strainsHagan(expiry)
			}
			if strained[expiry] {
				found[strainWarning] = append(found[strainWarning], i)
			}
		}
		for _, message := range []string{extendedWarning, unchosenWarning, horizonWarning, strainWarning} {
			caution := recipe.Caution{Code: warning.BeyondQuotes, Message: "for " + fault.Excerpt(u.Name) + ", " + message, Rows: found[message]}
			if message == strainWarning {
				caution.Code = warning.StrainedFormula
			}
			if caution.Rows != nil {
				c.cautions = append(c.cautions, caution)
			}
		}
	}
	return c
}

// onlySimulated is the error of a joint trade under any other method.
func onlySimulated(method string) error {
	return fault.Unsupported("underlying", "%s prices a trade on one underlying in its own currency, "+
		"and this one needs a basket, another asset or a quanto's drift; use --method mc", method)
}
