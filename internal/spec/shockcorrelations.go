package spec

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

const correlationShock = "correlation"

func parseCorrelationShock(text string) (float64, error) {
	size, err := parseShock(correlationShock, text)
	if err == nil && math.Abs(size) > 2 {
		err = fault.In(correlationShock, "%s is more than the whole range of a correlation", fault.Excerpt(text))
	}
	return size, err
}

// onEveryPair is nil for a size of zero, which then costs nothing.
func onEveryPair(size float64) []linkage.Correlation {
	if size == 0 {
		return nil
	}
	return []linkage.Correlation{{Value: size}}
}

// readCorrelationShock takes a row's shock to every pair, to those of its underlying, or to that one's with another.
func (s scenarioReader) readCorrelationShock(row *input.Record, underlying string, to *shockRows) {
	c := linkage.Correlation{First: underlying}
	if row.Has("with") {
		if c.Second = s.shockedAsset(row, "with"); row.Err() == nil {
			s.checkShockedPair(row, c)
		}
	}
	var err error
	c.Value, err = parseCorrelationShock(row.Text(correlationShock))
	refuse(row, err)
	key := [2]string{min(c.First, c.Second), max(c.First, c.Second)}
	earlier, given := to.byPair[key]
	switch {
	case row.Err() != nil:
	case !given:
		to.byPair[key], to.correlations = c.Value, append(to.correlations, c)
	case earlier != c.Value:
		row.Refuse(correlationShock, "is %v in an earlier row of this scenario, for the same assets", earlier)
	}
}

func (s scenarioReader) checkShockedPair(row *input.Record, c linkage.Correlation) {
	other := slices.IndexFunc(append([]string{"tenor", "spot"}, valuation.FactorNames[:]...), row.Has)
	switch _, given := s.Web.Correlation(c.First, c.Second); {
	case c.First == "":
		row.Refuse("underlying", "is missing, and with names only the second asset of a pair")
	case c.First == c.Second:
		row.Refuse("with", "must differ from the underlying")
	case other >= 0:
		row.Refuse("with", "names a pair, so this row can move only its correlation")
	case !given && !s.webBroken:
		row.Refuse("with", "the job gives no correlation of %s and %s", fault.Excerpt(c.First), fault.Excerpt(c.Second))
	}
}
