package spec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

// shockLayout has the columns of correlations as optional, so that a desk's own which resemble them stay harmless.
var shockLayout = layout{
	columns:  append([]string{"scenario", "underlying", "tenor"}, shockNames[:len(shockNames)-1]...),
	optional: []string{correlationShock, "with"},
	numbers:  []string{correlationShock},
}

// shockRows is the part of a table of shocks that has one scenario's name.
type shockRows struct {
	name         string
	byUnderlying map[string][]*input.Record // those for all are under ""
	named        []string                   // the underlyings that have rows of their own
	days         int
	hasDays      bool
	hasTenors    bool // in the rows for all
	shocks       map[string]valuation.Shock

	place        int // among the scenarios
	correlations []linkage.Correlation
	byPair       map[[2]string]float64
}

func (s scenarioReader) addShocks(rows []*input.Record, unread error, table fault.Place) error {
	if len(rows) == 0 {
		return cmp.Or(unread, table.Wrap(fault.In("shocks", "there are none")))
	}
	var order []*shockRows
	byName, spelt := map[string]*shockRows{}, map[string]string{}
	for _, row := range rows {
		name := row.Text(s.key)
		if byName[name] == nil {
			plain := strings.ToLower(strings.TrimRight(name, "."))
			if other, alike := spelt[plain]; alike {
				s.warn(warning.DoubtfulTable, row, s.key, "%q and %q are taken as two scenarios", fault.Excerpt(other), fault.Excerpt(name))
			}
			spelt[plain] = name
			byName[name] = &shockRows{
				name: name, byUnderlying: map[string][]*input.Record{}, shocks: map[string]valuation.Shock{},
				place: -1, byPair: map[[2]string]float64{},
			}
			order = append(order, byName[name])
			if err := s.add(s.key, valuation.Scenario{Name: name, Shocks: byName[name].shocks}); err != nil {
				row.Fail(err)
			} else {
				byName[name].place = len(*s.list) - 1
			}
		}
		s.sortRow(row, byName[name])
	}
	for _, scenario := range order {
		if s.readShocks(scenario); scenario.place >= 0 {
			(*s.list)[scenario.place].Correlations = scenario.correlations
		}
	}
	return input.Join(unread, input.EachRow(rows, func(int, *input.Record) {}))
}

// shockedAsset returns a name as the job spells it.
func (s scenarioReader) shockedAsset(row *input.Record, column string) string {
	name := row.Text(column)
	switch i, b := s.placeOf(name), s.basketNamed(name); {
	case i >= 0:
		return s.Underlyings[i].Name
	case b != nil:
		refuse(row, b.nameItsAssets(column))
	default:
		refuse(row, s.notAnUnderlying(column, name))
	}
	return name
}

// sortRow files a row by its underlying, and reads its correlation and the days, which pass for all.
func (s scenarioReader) sortRow(row *input.Record, to *shockRows) {
	underlying := ""
	if row.Has("underlying") {
		underlying = s.shockedAsset(row, "underlying")
	}
	if row.Has(correlationShock) || row.Has("with") {
		s.readCorrelationShock(row, underlying, to)
	}
	if !row.Has("with") {
		s.fileRow(row, underlying, to)
	}
	s.readDays(row, to)
}

func (s scenarioReader) fileRow(row *input.Record, underlying string, to *shockRows) {
	earlier := to.byUnderlying[underlying]
	if !row.Has("tenor") && slices.ContainsFunc(earlier, func(other *input.Record) bool { return !other.Has("tenor") }) {
		row.Fail(fault.In(s.key, "%q has two rows for %s", fault.Excerpt(to.name), cmp.Or(underlying, "all underlyings")))
		return
	}
	if len(earlier) == mostTenors {
		row.Fail(fault.In("tenor", "a scenario may have at most %d rows for an underlying", mostTenors))
		return
	}
	if row.Has("tenor") && !slices.ContainsFunc(valuation.FactorNames[:], row.Has) {
		row.Refuse("tenor", "needs a shock in one of %s", strings.Join(valuation.FactorNames[:], ", "))
	}
	if earlier == nil && underlying != "" {
		to.named = append(to.named, underlying)
	}
	to.byUnderlying[underlying], to.hasTenors = append(earlier, row), to.hasTenors || underlying == "" && row.Has("tenor")
}

func (s scenarioReader) readDays(row *input.Record, to *shockRows) {
	if !row.Has("days") {
		return
	}
	days, err := parseDays(row.Text("days"), s.calendar)
	switch {
	case err != nil:
		refuse(row, err)
	case to.hasDays && days != to.days:
		row.Refuse("days", "is %d in an earlier row of this scenario, and the same days pass for every underlying", to.days)
	default:
		to.days, to.hasDays = days, true
	}
}

const mostTenors = 200

// readShocks gives each underlying a shock of its own if there are tenors, since those follow its calendar as its quotes do.
func (s scenarioReader) readShocks(from *shockRows) {
	names := append([]string{""}, from.named...)
	for _, u := range s.Underlyings {
		if from.hasTenors && from.byUnderlying[u.Name] == nil {
			names = append(names, u.Name)
		}
	}
	for _, name := range names {
		calendar := s.calendar
		if i := s.placeOf(name); i >= 0 {
			calendar = s.Underlyings[i].Calendar
		}
		shock := valuation.Shock{Spot: readSpotShock(from.rowsFor(name, "spot")), Days: from.days}
		var points []valuation.TenorPoint
		for f, column := range valuation.FactorNames {
			points = append(points, readFactor(from.rowsFor(name, column), valuation.Factor(f), calendar, &shock)...)
		}
		shock.ByTenor = valuation.NewByTenor(points)
		from.shocks[name] = shock
	}
}

// rowsFor returns the underlying's own rows that fill a column, or if there are none, those for all.
func (r *shockRows) rowsFor(underlying, column string) (rows []*input.Record) {
	for _, row := range r.byUnderlying[underlying] {
		if row.Has(column) {
			rows = append(rows, row)
		}
	}
	if rows == nil && underlying != "" {
		return r.rowsFor("", column)
	}
	return rows
}

// readSpotShock lets the rows of several tenors repeat it.
func readSpotShock(rows []*input.Record) (spot float64) {
	for i, row := range rows {
		size, err := parseShock("spot", row.Text("spot"))
		refuse(row, cmp.Or(err, valuation.Shock{Spot: size}.Check()))
		if i == 0 {
			spot = size
		} else if size != spot && rows[0].ErrIn("spot") == nil {
			row.Refuse("spot", "is %s in an earlier row of this scenario, and a spot has no tenor", fault.Excerpt(rows[0].Text("spot")))
		}
	}
	return spot
}

// readFactor sets the shock of a row that has no tenor, and returns those of the others.
func readFactor(rows []*input.Record, f valuation.Factor, calendar input.Calendar, shock *valuation.Shock) (points []valuation.TenorPoint) {
	column := valuation.FactorNames[f]
	for _, row := range rows {
		var alone valuation.Shock
		size, err := parseShock(column, row.Text(column))
		*alone.Flat(f) = size
		refuse(row, cmp.Or(err, alone.Check()))
		if !row.Has("tenor") {
			*shock.Flat(f) = size
			continue
		}
		p := valuation.TenorPoint{Factor: f, Tenor: calendar.Time(row, "tenor"), Size: size}
		if refuse(row, fault.Time("tenor", p.Tenor)); row.Err() != nil {
			continue
		}
		if slices.ContainsFunc(points, func(other valuation.TenorPoint) bool { return other.Tenor == p.Tenor }) {
			row.Refuse("tenor", "%s falls on the day of an earlier row's %s in this scenario", fault.Excerpt(row.Text("tenor")), column)
		}
		points = append(points, p)
	}
	return points
}
