package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/pricing"
)

var (
	shockNames   = []string{"spot", "vol", "domestic", "foreign"}
	shockColumns = append([]string{"scenario", "underlying"}, shockNames...)
)

const mostScenarios = 10_000

// setShock reads a decimal, a percentage or basis points.
func setShock(shock *pricing.Shock, name, text string) error {
	number, inPoints := strings.CutSuffix(strings.ToLower(text), "bp")
	size, err := input.ParseNumber(strings.TrimSpace(number))
	switch largest := map[string]float64{"spot": 0.99, "vol": 0.2, "domestic": 0.1, "foreign": 0.1}[name]; {
	case err != nil || inPoints && strings.Contains(number, "%"):
		return fault.In(name, "%q is not a shock such as -5%%, 0.01 or 25bp", input.Excerpt(text))
	case inPoints:
		size /= 10_000
	case math.Abs(size) > largest && !strings.HasSuffix(text, "%"):
		return fault.In(name, "%s would be a move of %.6g%%; write %[1]s%%, or %.6[2]g%% if that is meant", text, 100*size)
	}
	*map[string]*float64{"spot": &shock.Spot, "vol": &shock.Vol, "domestic": &shock.Domestic, "foreign": &shock.Foreign}[name] = size
	return shock.Check()
}

func (j *Job) readScenarios(r *input.Record) error {
	r.Allow(append([]string{"shocks"}, shockNames...)...)
	var err error
	for _, name := range r.Names() {
		if name == "shocks" {
			rows, unread := j.table(r, name, shockColumns)
			err = j.addShocks(rows, unread, r.Place)
		} else if slices.Contains(shockNames, name) {
			refuse(r, j.AddLadder(name, r.List(name)))
		}
	}
	return input.Join(r.Err(), err)
}

// AddLadder adds a scenario for each size of one shock, on every underlying.
func (j *Job) AddLadder(name string, sizes []string) error {
	if !slices.Contains(shockNames, name) {
		return fmt.Errorf("%q is not one of %s", input.Excerpt(name), strings.Join(shockNames, ", "))
	}
	if len(sizes) == 0 {
		return fault.In(name, "has no sizes")
	}
	for _, size := range sizes {
		var shock pricing.Shock
		if err := setShock(&shock, name, size); err != nil {
			return err
		}
		if err := j.addScenario(name, pricing.Scenario{Name: name + " " + size, Shocks: map[string]pricing.Shock{"": shock}}); err != nil {
			return err
		}
	}
	return nil
}

func (j *Job) addScenario(field string, s pricing.Scenario) error {
	if slices.ContainsFunc(j.Asks.Scenarios, func(other pricing.Scenario) bool { return other.Name == s.Name }) {
		return fault.In(field, "%q is given twice", input.Excerpt(s.Name))
	}
	if len(j.Asks.Scenarios) == mostScenarios {
		return fault.In(field, "there may be at most %d scenarios", mostScenarios)
	}
	j.Asks.Scenarios = append(j.Asks.Scenarios, s)
	return nil
}

// AddShocks adds the scenarios of a file.
func (j *Job) AddShocks(path string) error {
	rows, err := j.tableAt(path, layout{columns: shockColumns})
	return j.addShocks(rows, err, input.Place{File: path, Line: 1})
}

// addShocks reads the rows for all underlyings first, since one for a single underlying changes only the cells it has.
func (j *Job) addShocks(rows []*input.Record, unread error, table input.Place) error {
	if len(rows) == 0 {
		return cmp.Or(unread, table.Wrap(fault.In("shocks", "there are none")))
	}
	scenarios := map[string]map[string]pricing.Shock{}
	for _, row := range rows {
		if name := row.Text("scenario"); scenarios[name] == nil {
			scenarios[name] = map[string]pricing.Shock{}
			row.Fail(j.addScenario("scenario", pricing.Scenario{Name: name, Shocks: scenarios[name]}))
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

func (j *Job) readShock(row *input.Record, shocks map[string]pricing.Shock) {
	underlying := ""
	if row.Has("underlying") {
		if part := j.named(row.Text("underlying")); part != nil {
			underlying = part.name
		} else {
			underlying = row.Text("underlying")
			refuse(row, j.notAnUnderlying(underlying))
		}
	}
	if _, given := shocks[underlying]; given {
		row.Fail(fault.In("scenario", "%q has two rows for %s", input.Excerpt(row.Text("scenario")), cmp.Or(underlying, "all underlyings")))
	}
	shock := shocks[""]
	for _, name := range shockNames {
		if row.Has(name) {
			refuse(row, setShock(&shock, name, row.Text(name)))
		}
	}
	shocks[underlying] = shock
}
