package spec

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// mostSeries bounds the columns of a wide table that are used.
const mostSeries = 1000

// wideTable has a row for each day, and a column for each series.
type wideTable struct {
	*historyReader
	key    string // the field that names a day
	series []*series
	rows   []*input.Record
	names  []string // of the days
}

func (h *historyReader) readWide(t *input.Table, path string) error {
	w := &wideTable{historyReader: h, key: dateColumn}
	keyColumn, wanted, err := w.readHeader(t)
	if err != nil {
		return err
	}
	if t.Len() == 0 || t.Len() > mostScenarios {
		return h.table().Wrap(fault.In("moves", "there must be from 1 to %d days, and there are %d", mostScenarios, t.Len()))
	}
	format, name := h.formats.For(path, h.calendar.Today)
	h.warned["formats "+name] = true
	var doubts []error
	w.rows, doubts, err = t.DatedRows(format, w.key, keyColumn, wanted)
	h.warnOfAll(doubts)
	w.nameDays()
	if err := input.Join(err, w.readCells()); err != nil {
		return err
	}
	if h.hasLevels() {
		w.doubtSpacing()
		w.takeDifferences()
	} else if err := h.refuseLevels(w.series); err != nil {
		return err
	}
	if err := w.checkMoves(); err != nil {
		return err
	}
	h.doubtSizes(w.series)
	w.doubtSeries()
	return w.addDays()
}

func (w *wideTable) readHeader(t *input.Table) (keyColumn *input.Series, wanted []input.Series, err error) {
	headings, at := t.Headings()
	var errs []error
	var unknown []string
	seen := map[seriesKey]bool{}
	for i, heading := range headings {
		s, err := w.seriesOf(heading.Name)
		column := input.ColumnName(heading.Name)
		switch {
		case keyColumn == nil && (column == dateColumn || column == scenarioColumn && !w.hasLevels()):
			keyColumn, w.key = &headings[i], column
		case err != nil:
			errs = append(errs, at.Wrap(err))
		case s == nil:
			unknown = append(unknown, fault.Excerpt(heading.Name))
		case seen[s.seriesKey]:
			errs = append(errs, at.Wrap(fault.In(fault.Excerpt(heading.Name), "the column is given twice")))
		case s.with != "" && !w.webBroken && !w.correlates(s):
			errs = append(errs, at.Wrap(fault.In(fault.Excerpt(heading.Name), "the job gives no correlation of these two")))
		default:
			s.at, seen[s.seriesKey] = at, true
			w.series, wanted = append(w.series, s), append(wanted, heading)
		}
	}
	if unknown != nil {
		w.warnOfTable(warning.UnknownColumn, "moves", "these columns move no underlying of the job, and are ignored: %s", listed(unknown))
	}
	if len(wanted) > mostSeries || len(wanted)+len(errs) == 0 {
		errs = append(errs, at.Wrap(fault.In("moves", "from 1 to %d columns must move the job's markets, and %d do", mostSeries, len(wanted))))
	}
	return keyColumn, wanted, input.Join(errs...)
}

func (w *wideTable) correlates(s *series) bool {
	_, given := w.Web.Correlation(s.underlying, s.with)
	return given
}

// nameDays puts a table of levels in the order of its dates.
func (w *wideTable) nameDays() {
	names, taken := map[*input.Record]string{}, map[string]int{}
	for _, row := range w.rows {
		if names[row] = row.Text(w.key); w.key == dateColumn {
			names[row] = w.dateOf(row).Format(time.DateOnly)
		}
		if line, twice := taken[names[row]]; twice && row.ErrIn(w.key) == nil {
			row.Refuse(w.key, "%s is in row %d too", fault.Excerpt(names[row]), line)
		}
		taken[names[row]] = row.Line
	}
	if w.hasLevels() {
		slices.SortStableFunc(w.rows, func(a, b *input.Record) int { return cmp.Compare(names[a], names[b]) })
	}
	for _, row := range w.rows {
		w.names = append(w.names, names[row])
	}
}

// readCells refuses an empty one, since a missing move is not one of zero.
func (w *wideTable) readCells() error {
	return input.EachRow(w.rows, func(_ int, row *input.Record) {
		cells := map[string]string{}
		for name, text := range row.Cells() {
			cells[name] = text
		}
		for _, s := range w.series {
			text, filled := cells[s.name]
			x, err := parseSize(text)
			switch s.values = append(s.values, x); {
			case !filled:
				row.Refuse(s.name, "is empty; fill it, with 0 if nothing moved or with the last level, or drop the row")
			case err != nil:
				row.Refuse(s.name, "%q is not a number such as -0.5%%, 0.01 or 3bp", fault.Excerpt(text))
			case w.hasLevels():
				if reason := unlikeALevel(s.shock, text, x); reason != "" {
					row.Refuse(s.name, "%s %s", fault.Excerpt(text), reason)
				}
			}
		}
	})
}

func unlikeALevel(shock, text string, x float64) (reason string) {
	largest := map[string]float64{"vol": 2, correlationShock: 1, "days": math.Inf(1), "spot": math.Inf(1)}[shock]
	switch {
	case (shock == "spot" || shock == "vol") && x <= 0:
		return "is no level of a " + shock + ", which is above 0; does the table have moves?"
	case math.Abs(x) > cmp.Or(largest, 0.2) && !hasUnit(text):
		return "is too large for a decimal; put a percent sign or bp in the heading or the cells"
	}
	return ""
}

func hasUnit(text string) bool {
	return strings.HasSuffix(text, "%") || strings.HasSuffix(strings.ToLower(text), "bp")
}

// takeDifferences turns levels into the moves that lead to each day but the first.
func (w *wideTable) takeDifferences() {
	for _, s := range w.series {
		for i, level := range s.values[1:] {
			switch s.shock {
			case "spot":
				s.values[i] = level/s.values[i] - 1
			case "days":
				s.values[i] = level
			default:
				s.values[i] = level - s.values[i]
			}
		}
		s.values = s.values[:len(s.values)-1]
	}
	w.rows, w.names = w.rows[1:], w.names[1:]
}

// checkMoves holds each to the limits of a table of shocks.
func (w *wideTable) checkMoves() error {
	return input.EachRow(w.rows, func(day int, row *input.Record) {
		for _, s := range w.series {
			err := checkMove(s.shock, s.values[day])
			if !w.hasLevels() && s.shock != "days" && math.Abs(s.values[day]) > largestDecimal(s.shock) {
				_, err = parseShock(s.shock, row.Text(s.name))
				err = cmp.Or(err, checkMove(s.shock, s.values[day]))
			}
			if err != nil {
				row.Refuse(s.name, "%s", strings.TrimPrefix(err.Error(), s.shock+": "))
			}
		}
	})
}

func checkMove(name string, size float64) error {
	var shock valuation.Shock
	switch f := slices.Index(valuation.FactorNames[:], name); {
	case f >= 0:
		*shock.Flat(valuation.Factor(f)) = size
	case name == correlationShock:
		return fault.Within(name, size, -2, 2)
	case name == "spot":
		shock.Spot = size
	case size != math.Floor(size):
		return fault.In(name, "must be a whole number")
	default:
		return fault.Within(name, size, 0, valuation.MostDays)
	}
	return shock.Check()
}
