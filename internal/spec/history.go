package spec

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/tail"
)

// History is the days of a value at risk, each as a scenario.
type History struct {
	Days        []valuation.Scenario
	Confidences []float64
	Options     valuation.Options // of their revaluation
}

// HistoryPaths is the most that a day takes unless the job or a flag says otherwise. The error that so many leave is
// far below that of choosing one history rather than another.
const HistoryPaths = 16_384

// mostTotalDays bounds the totals times the days, since each such figure keeps its blocks of paths.
const mostTotalDays = 1_000_000

// OverHistory returns the spec that values the book on each day of the history, and asks for nothing else.
func (s *Spec) OverHistory() *Spec {
	over, r := *s, s.Request
	over.Options, over.Confidences, over.QuoteStyles = s.History.Options, s.History.Confidences, false
	over.Request = valuation.Request{
		Scenarios: s.History.Days, Totals: true, TotalsBy: r.TotalsBy, Currency: r.Currency, Rates: r.Rates,
		Sticky: r.Sticky, ByAsset: r.ByAsset, BatchBytes: r.BatchBytes,
	}
	return &over
}

// historyReader takes the section var, with the flags laid over it.
type historyReader struct {
	*jobReader
	section *input.Record
	history History
	paths   int64
	// levels is nil unless the user has said whether the table has levels.
	levels *bool
	file   string // of the moves, unless they are in the job
	// squashed has the underlyings by their letters and digits.
	squashed map[string]string
}

// readHistorySection reads all but the table, which only the commands that need it read.
func (j *jobReader) readHistorySection() (*historyReader, error) {
	r := j.top.Section("var")
	h := &historyReader{jobReader: j, section: r, history: History{Confidences: []float64{0.99, 0.975}}}
	r.Allow("moves", "confidence", "paths", "levels")
	var err error
	if r.Has("confidence") {
		h.history.Confidences, err = parseConfidences(r.List("confidence"))
		refuse(r, err)
	}
	if r.Has("paths") {
		h.paths, err = parseCount("paths", r.Text("paths"))
		refuse(r, cmp.Or(err, valuation.CheckScenarioPaths(h.paths)))
	}
	if r.Has("levels") {
		refuse(r, h.setLevels(r.Text("levels")))
	}
	return h, r.Err()
}

// checkHistoryKeys is for every command, as the job's other scenarios are.
func (j *jobReader) checkHistoryKeys() error {
	h, err := j.readHistorySection()
	if err != nil || !h.section.Nested("moves") {
		return err
	}
	rows, err := j.tableIn(h.section, "moves", longMoves)
	return input.Join(err, input.EachRow(rows, func(int, *input.Record) {}))
}

func (h *historyReader) setLevels(text string) error {
	levels, err := parseSwitch("levels", text)
	h.levels = &levels
	return err
}

func parseConfidences(texts []string) (confidences []float64, err error) {
	for _, text := range texts {
		c, err := input.ParseNumber(text)
		if err != nil {
			return nil, fault.In("confidence", "%q is not a percentage such as 99%%", fault.Excerpt(text))
		}
		confidences = append(confidences, c)
	}
	return confidences, tail.CheckConfidences(confidences)
}

// wantsHistory is true of a check if the job has one.
func (j *jobReader) wantsHistory() bool {
	ifAny := j.with.AnyValueAtRisk || j.with.Purpose == Check
	return j.with.ValueAtRisk || ifAny && (j.top.Section("var").Has("moves") || j.with.Moves != "")
}

// readHistory follows the book, the settings and the currencies.
func (j *jobReader) readHistory() error {
	h, err := j.readHistorySection()
	if err != nil || !j.wantsHistory() {
		return err
	}
	if err := AsFlag(h.override()); err != nil {
		return err
	}
	if err := h.readMoves(); err != nil {
		return err
	}
	if err := tail.Check(h.history.Confidences, len(h.history.Days)); err != nil && j.with.Confidence != nil {
		return AsFlag(err)
	} else if err != nil {
		return h.table().Wrap(err)
	}
	if !h.movesAnything() {
		return h.table().Wrap(fault.In("moves", "no day moves any market of the job; a column is named as in %s", h.exampleHeading()))
	}
	h.warnOfFewDays()
	h.warnOfUnmoved()
	h.settleOptions()
	j.History = &h.history
	return cmp.Or(h.checkTotals(), valuation.Request{Totals: true}.Check(h.history.Options))
}

func (h *historyReader) override() (err error) {
	if h.with.Confidence != nil {
		h.history.Confidences, err = parseConfidences(h.with.Confidence)
	}
	if h.with.Levels != "" {
		err = cmp.Or(err, h.setLevels(h.with.Levels))
	}
	return err
}

// table is where a fault of the whole table is said to be.
func (h *historyReader) table() fault.Place {
	if h.file != "" {
		return fault.Place{File: h.file}
	}
	return h.section.Place
}

func (h *historyReader) warnOfTable(code, field, format string, args ...any) {
	h.Warnings = append(h.Warnings, warning.New(code, "%v", h.table().Wrap(fault.In(field, format, args...))))
}

// settleOptions drops any target, which would give each trade paths of its own.
func (h *historyReader) settleOptions() {
	o := h.Options
	if h.PathsFrom != ByOverride {
		o.Paths = cmp.Or(h.paths, min(o.Paths, HistoryPaths))
	}
	if o.TargetError, o.TargetShare = 0, 0; !h.samplerStated {
		o.Sampler = o.BestSampler()
	}
	h.history.Options = o
}

func (h *historyReader) warnOfFewDays() {
	const fewest = 2
	for _, c := range h.history.Confidences {
		if tail.Days(c, len(h.history.Days)) < fewest {
			h.warnOfTable(warning.FewDays, "confidence",
				"at %s, %d days leave fewer than %d in the tail, so the figures rest on the worst day or two",
				tail.Name(c), len(h.history.Days), fewest)
		}
	}
}

func (h *historyReader) checkTotals() error {
	totals := map[[3]string]bool{}
	for i := range h.Trades {
		on := h.Position(&h.Trades[i]).Underlying
		totals[[3]string{on}] = true
		for _, column := range h.Request.TotalsBy {
			totals[[3]string{on, column, h.Trades[i].Labels[column]}] = true
		}
	}
	if len(totals)*len(h.history.Days) > mostTotalDays {
		return fmt.Errorf("totals: by %s there are %d, counted by underlying, and totals times days may be at most %d; "+
			"each trade has figures of its own in any case",
			cmp.Or(strings.Join(h.Request.TotalsBy, ", "), "underlying"), len(totals), mostTotalDays)
	}
	return nil
}
