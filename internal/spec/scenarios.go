package spec

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

var (
	shockNames   = []string{"spot", "vol", "domestic", "foreign"}
	shockColumns = append([]string{"scenario", "underlying"}, shockNames...)
)

const mostScenarios = 10_000

// setShock reads a decimal, a percentage or basis points.
func setShock(shock *valuation.Shock, name, text string) error {
	number, inPoints := strings.CutSuffix(strings.ToLower(text), "bp")
	size, err := input.ParseNumber(strings.TrimSpace(number))
	switch largest := map[string]float64{"spot": 0.99, "vol": 0.2, "domestic": 0.1, "foreign": 0.1}[name]; {
	case err != nil || inPoints && strings.Contains(number, "%"):
		return fault.In(name, "%q is not a shock such as -5%%, 0.01 or 25bp", fault.Excerpt(text))
	case inPoints:
		size /= 10_000
	case math.Abs(size) > largest && !strings.HasSuffix(text, "%"):
		return fault.In(name, "%s would be a move of %.6g%%; write %[1]s%%, or %.6[2]g%% if that is meant", text, 100*size)
	}
	*map[string]*float64{"spot": &shock.Spot, "vol": &shock.Vol, "domestic": &shock.Domestic, "foreign": &shock.Foreign}[name] = size
	return shock.Check()
}

func (j *jobReader) readScenarios(r *input.Record) error {
	r.Allow(append([]string{"shocks"}, shockNames...)...)
	var err error
	for _, name := range r.Names() {
		if name == "shocks" {
			rows, unread := j.table(r, name, shockColumns)
			err = j.addShocks(rows, unread, r.Place)
		} else if slices.Contains(shockNames, name) {
			refuse(r, j.addLadder(name, r.List(name)))
		}
	}
	return input.Join(r.Err(), err)
}

// addLadder adds a scenario for each size of one shock, on every underlying.
func (j *jobReader) addLadder(name string, sizes []string) error {
	if !slices.Contains(shockNames, name) {
		return fmt.Errorf("%q is not one of %s", fault.Excerpt(name), strings.Join(shockNames, ", "))
	}
	if len(sizes) == 0 {
		return fault.In(name, "has no sizes")
	}
	for _, size := range sizes {
		var shock valuation.Shock
		if err := setShock(&shock, name, size); err != nil {
			return err
		}
		if err := j.addScenario(name, valuation.Scenario{Name: name + " " + size, Shocks: map[string]valuation.Shock{"": shock}}); err != nil {
			return err
		}
	}
	return nil
}

func (j *jobReader) addScenario(field string, s valuation.Scenario) error {
	if slices.ContainsFunc(j.Request.Scenarios, func(other valuation.Scenario) bool { return other.Name == s.Name }) {
		return fault.In(field, "%q is given twice", fault.Excerpt(s.Name))
	}
	if len(j.Request.Scenarios) == mostScenarios {
		return fault.In(field, "there may be at most %d scenarios", mostScenarios)
	}
	j.Request.Scenarios = append(j.Request.Scenarios, s)
	return nil
}

func (j *jobReader) overrideScenarios() error {
	if len(j.with.Ladders) > 0 || j.with.Shocks != "" {
		j.Request.Scenarios = nil
	}
	for _, ladder := range j.with.Ladders {
		if err := j.addLadder(ladder.Shock, ladder.Sizes); err != nil {
			return fmt.Errorf("--ladder: %w", err)
		}
	}
	if j.with.Shocks == "" {
		return nil
	}
	rows, err := j.tableAt(j.with.Shocks, layout{columns: shockColumns})
	return j.addShocks(rows, err, fault.Place{File: j.with.Shocks, Line: 1})
}

// addShocks reads the rows for all underlyings first, since one for a single underlying changes only the cells it has.
func (j *jobReader) addShocks(rows []*input.Record, unread error, table fault.Place) error {
	if len(rows) == 0 {
		return cmp.Or(unread, table.Wrap(fault.In("shocks", "there are none")))
	}
	scenarios := map[string]map[string]valuation.Shock{}
	for _, row := range rows {
		if name := row.Text("scenario"); scenarios[name] == nil {
			scenarios[name] = map[string]valuation.Shock{}
			row.Fail(j.addScenario("scenario", valuation.Scenario{Name: name, Shocks: scenarios[name]}))
		}
	}
	for _, row := range rows {
		if !row.Has("underlying") {
			j.readShock(row, scenarios[row.Text("scenario")])
		}
	}
	return input.Join(unread, input.EachRow(rows, func(_ int, row *input.Record) {
		if row.Has("underlying") {
			j.readShock(row, scenarios[row.Text("scenario")])
		}
	}))
}

func (j *jobReader) readShock(row *input.Record, shocks map[string]valuation.Shock) {
	underlying := ""
	if row.Has("underlying") {
		if i := j.placeOf(row.Text("underlying")); i >= 0 {
			underlying = j.Underlyings[i].Name
		} else {
			underlying = row.Text("underlying")
			refuse(row, j.notAnUnderlying(underlying))
		}
	}
	if _, given := shocks[underlying]; given {
		row.Fail(fault.In("scenario", "%q has two rows for %s", fault.Excerpt(row.Text("scenario")), cmp.Or(underlying, "all underlyings")))
	}
	shock := shocks[""]
	for _, name := range shockNames {
		if row.Has(name) {
			refuse(row, setShock(&shock, name, row.Text(name)))
		}
	}
	shocks[underlying] = shock
}
