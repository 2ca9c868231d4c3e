package spec

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

var shockNames = slices.Concat([]string{"spot"}, valuation.FactorNames[:], []string{"days", correlationShock})

const mostScenarios = 10_000

// parseSize reads a decimal, a percentage or basis points.
func parseSize(text string) (float64, error) {
	number, inPoints := strings.CutSuffix(strings.ToLower(text), "bp")
	size, err := input.ParseNumber(strings.TrimSpace(number))
	if inPoints && strings.Contains(number, "%") {
		return 0, errors.New("has two units")
	} else if inPoints {
		size /= 10_000
	}
	return size, err
}

// largestDecimal is the size beyond which a shock with no unit is likely to be a percentage.
func largestDecimal(name string) float64 {
	return cmp.Or(map[string]float64{"spot": 0.99, "vol": 0.2, correlationShock: 0.99}[name], 0.1)
}

func parseShock(name, text string) (float64, error) {
	size, err := parseSize(text)
	switch {
	case err != nil:
		return 0, fault.In(name, "%q is not a shock such as -5%%, 0.01 or 25bp", fault.Excerpt(text))
	case math.Abs(size) > largestDecimal(name) && !hasUnit(text):
		return 0, fault.In(name, "%s would be a move of %.6g%%; write %[1]s%%, or %.6[2]g%% if that is meant", fault.Excerpt(text), 100*size)
	}
	return size, nil
}

// parseDays reads a number of calendar days, or a tenor or a date that they lead up to.
func parseDays(text string, calendar input.Calendar) (int, error) {
	days, err := input.ParseNumber(text)
	if err != nil || input.IsDate(text) {
		days, err = calendar.Years(text)
		days = math.Round(365 * days)
	}
	switch {
	case err != nil && calendar.Blocked:
		return 0, err
	case err != nil && calendar.Today.IsZero():
		return 0, fault.In("days", "%q is not a number of days, and a tenor or a date needs a valuation_date in the job", fault.Excerpt(text))
	case err != nil || days != math.Floor(days) || strings.HasSuffix(text, "%"):
		return 0, fault.In("days", "%q is not a whole number of days, a tenor such as 1W, or a date", fault.Excerpt(text))
	case days < 0 || days > valuation.MostDays:
		return 0, fault.In("days", "%q is not from 0 to %d days after the valuation date", fault.Excerpt(text), valuation.MostDays)
	}
	return int(days), nil
}

func (j *jobReader) setShock(shock *valuation.Shock, name, text string) (err error) {
	switch factor := slices.Index(valuation.FactorNames[:], name); {
	case factor >= 0:
		*shock.Flat(valuation.Factor(factor)), err = parseShock(name, text)
	case name == "days":
		shock.Days, err = parseDays(text, j.calendar)
	default:
		shock.Spot, err = parseShock(name, text)
	}
	if err != nil {
		return err
	}
	return shock.Check()
}

// scenarioReader lists a job's scenarios.
type scenarioReader struct {
	*jobReader
	named map[string]bool
	paths int64
	key   string // the column that names them in a table
	list  *[]valuation.Scenario
}

// newScenarios starts the list afresh, with the paths of the job's section.
func (j *jobReader) newScenarios(section *input.Record) scenarioReader {
	s := scenarioReader{jobReader: j, named: map[string]bool{}, key: scenarioColumn, list: &j.Request.Scenarios}
	if section.Has("paths") {
		var err error
		s.paths, err = parseCount("paths", section.Text("paths"))
		refuse(section, cmp.Or(err, valuation.CheckScenarioPaths(s.paths)))
	}
	j.Request.Scenarios = nil
	return s
}

func (j *jobReader) readScenarios(r *input.Record) error {
	r.Allow(append([]string{"shocks", "grid", "paths"}, shockNames...)...)
	var errs []error
	s := j.newScenarios(r)
	for _, name := range r.Names() {
		switch {
		case name == "shocks":
			rows, unread := j.tableIn(r, name, shockLayout)
			errs = append(errs, s.addShocks(rows, unread, r.Place))
		case name == "grid":
			errs = append(errs, s.readGrid(r.Section(name)))
		case slices.Contains(shockNames, name):
			refuse(r, s.addGrid(Ladder{name, r.List(name)}))
		}
	}
	return input.Join(r.Err(), input.Join(errs...), j.checkHistoryKeys())
}

func (s scenarioReader) readGrid(r *input.Record) error {
	r.Allow(shockNames...)
	var ladders []Ladder
	for _, name := range r.Names() {
		ladders = append(ladders, Ladder{name, r.List(name)})
	}
	if r.Err() == nil {
		refuse(r, s.addGrid(ladders...))
	}
	return r.Err()
}

func (j *jobReader) overrideScenarios() error {
	if len(j.with.Ladders)+len(j.with.Grid) == 0 && j.with.Shocks == "" {
		return nil
	}
	s := j.newScenarios(j.top.Section("scenarios"))
	for _, ladder := range j.with.Ladders {
		if err := s.addGrid(ladder); err != nil {
			return fmt.Errorf("--ladder: %w", err)
		}
	}
	if len(j.with.Grid) > 0 {
		if err := s.addGrid(j.with.Grid...); err != nil {
			return fmt.Errorf("--grid: %w", err)
		}
	}
	if j.with.Shocks == "" {
		return nil
	}
	rows, err := j.tableAt(j.with.Shocks, shockLayout)
	return s.addShocks(rows, err, fault.Place{File: j.with.Shocks, Line: 1})
}

// addGrid adds a scenario on every underlying for each way to take a size from each ladder. The last one turns fastest.
func (s scenarioReader) addGrid(ladders ...Ladder) error {
	if err := checkGrid(ladders); err != nil {
		return err
	}
	var cross func(rest []Ladder, name string, shock valuation.Shock, correlation float64) error
	cross = func(rest []Ladder, name string, shock valuation.Shock, correlation float64) (err error) {
		if len(rest) == 0 {
			return s.add(ladders[0].Shock, valuation.Scenario{
				Name: name[len(", "):], Shocks: map[string]valuation.Shock{"": shock}, Correlations: onEveryPair(correlation),
			})
		}
		for _, size := range rest[0].Sizes {
			if rest[0].Shock == correlationShock {
				correlation, err = parseCorrelationShock(size)
			} else {
				err = s.setShock(&shock, rest[0].Shock, size)
			}
			if err != nil {
				return err
			}
			if err := cross(rest[1:], name+", "+rest[0].Shock+" "+size, shock, correlation); err != nil {
				return err
			}
		}
		return nil
	}
	return cross(ladders, "", valuation.Shock{}, 0)
}

func checkGrid(ladders []Ladder) error {
	if len(ladders) == 0 {
		return fault.In("grid", "has no ladders")
	}
	for i, l := range ladders {
		switch {
		case !slices.Contains(shockNames, l.Shock):
			return fmt.Errorf("%q is not one of %s", fault.Excerpt(l.Shock), strings.Join(shockNames, ", "))
		case len(l.Sizes) == 0:
			return fault.In(l.Shock, "has no sizes")
		case slices.ContainsFunc(ladders[:i], func(other Ladder) bool { return other.Shock == l.Shock }):
			return fault.In(l.Shock, "is given twice")
		}
	}
	return nil
}

func (s scenarioReader) add(field string, scenario valuation.Scenario) error {
	if s.named[scenario.Name] {
		return fault.In(field, "%q is given twice", fault.Excerpt(scenario.Name))
	}
	if len(*s.list) == mostScenarios {
		return fault.In(field, "there may be at most %d scenarios", mostScenarios)
	}
	scenario.Paths = s.paths
	s.named[scenario.Name], *s.list = true, append(*s.list, scenario)
	return nil
}
