package spec

import (
	"slices"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

const (
	dateColumn     = "date"
	scenarioColumn = "scenario"
)

// longMoves is the table of shocks, with a date in place of each scenario's name.
var longMoves = layout{
	columns:  append([]string{dateColumn}, shockLayout.columns[1:]...),
	optional: append([]string{scenarioColumn}, shockLayout.optional...),
	numbers:  shockLayout.numbers,
}

// readMoves tells the two layouts apart by the header.
func (h *historyReader) readMoves() (err error) {
	var data []byte
	path := h.with.Moves
	switch {
	case path != "":
		data, err = h.files.read(path)
	case !h.section.Has("moves"):
		return h.top.Locate(fault.In("var", "needs a table of the market's moves; give --moves FILE, or write var: {moves: FILE} in the job"))
	case h.section.Nested("moves"):
		return h.readLong(h.tableIn(h.section, "moves", longMoves))
	default:
		path, data, err = h.readBeside(h.section, "moves")
	}
	if err != nil {
		return err
	}
	h.file = path
	if t, err := input.OpenSquare(path, data, h.isHeading); err == nil && h.isWide(t) {
		return h.readWide(t, path)
	}
	return h.readLong(h.parseTable(path, data, longMoves))
}

func (h *historyReader) isHeading(text string) bool {
	name := input.SeriesNamed(text).Name
	s, _ := h.seriesOf(name)
	return s != nil || slices.Contains(longMoves.all(), input.ColumnName(name))
}

// isWide is false of a table that could be either, since that of shocks may have empty cells.
func (h *historyReader) isWide(t *input.Table) bool {
	headings, _ := t.Headings()
	isOnlyLong := func(s input.Series) bool {
		return slices.Contains([]string{"underlying", "tenor", "with"}, input.ColumnName(s.Name))
	}
	isOnlyWide := func(s input.Series) bool {
		found, err := h.seriesOf(s.Name)
		return err != nil || found != nil && (found.underlying != "" || found.tenor != "")
	}
	return !slices.ContainsFunc(headings, isOnlyLong) && (h.hasLevels() || slices.ContainsFunc(headings, isOnlyWide))
}

func (h *historyReader) hasLevels() bool { return h.levels != nil && *h.levels }

func (h *historyReader) readLong(rows []*input.Record, unread error) error {
	switch {
	case unread == nil && len(rows) == 0:
		return h.table().Wrap(fault.In("moves", "there are none"))
	case unread == nil && h.hasLevels():
		return h.table().Wrap(fault.In("levels", "needs a file with a row for each date, and columns such as EURUSD spot"))
	}
	key := dateColumn
	if !slices.ContainsFunc(rows, func(r *input.Record) bool { return r.Has(dateColumn) }) &&
		slices.ContainsFunc(rows, func(r *input.Record) bool { return r.Has(scenarioColumn) }) {
		key = scenarioColumn
	}
	for i := 0; key == dateColumn && i < len(rows); i++ {
		h.dateOf(rows[i])
	}
	all := h.seriesInRows(rows)
	if err := h.refuseLevels(all); err != nil {
		return err
	}
	s := scenarioReader{jobReader: h.jobReader, named: map[string]bool{}, key: key, list: &h.history.Days}
	if err := s.addShocks(rows, unread, h.table()); err != nil {
		return err
	}
	h.doubtSizes(all)
	h.warnOfGaps(all)
	return nil
}

// dateOf is zero for a row that has no date.
func (h *historyReader) dateOf(row *input.Record) time.Time {
	date := h.calendar.DateIn(row, dateColumn)
	if today := h.calendar.Today; !today.IsZero() && date.After(today) && !h.warned["a later move"] {
		h.warned["a later move"] = true
		h.warn(warning.DoubtfulTable, row, dateColumn,
			"%s is after the valuation date, and its move is used all the same", date.Format(time.DateOnly))
	}
	return date
}

// seriesInRows gathers the cells of a table of shocks that move one thing, as far as they are numbers.
func (h *historyReader) seriesInRows(rows []*input.Record) (all []*series) {
	known := map[seriesKey]*series{}
	for _, row := range rows {
		cells := map[string]string{}
		for name, text := range row.Cells() {
			cells[name] = text
		}
		for _, shock := range shockNames {
			size, err := parseSize(cells[shock])
			if err != nil || shock == "days" {
				continue
			}
			key := seriesKey{underlying: cells["underlying"], shock: shock, with: cells["with"]}
			if shock != "spot" && shock != correlationShock {
				key.tenor = cells["tenor"]
			}
			if known[key] == nil {
				known[key] = &series{seriesKey: key, name: key.String(), at: row.Place, days: map[string]bool{}}
				all = append(all, known[key])
			}
			if day := cells[dateColumn] + cells[scenarioColumn]; !known[key].days[day] {
				known[key].days[day], known[key].values = true, append(known[key].values, size)
			}
		}
	}
	return all
}
