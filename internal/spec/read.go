package spec

import (
	"maps"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Purpose says which parts of a job are needed.
type Purpose int

// The purposes.
const (
	Simulation    Purpose = iota // the book, and all that is asked of it
	SecondOpinion                // the book, with a warning for what only a simulation gives
	Comparison                   // the book and the rival models
	Calibration                  // of the book, only its latest expiry
	Smiles                       // no book
	Correlations                 // no book, and the nearest valid table in place of one that is not
	Diary                        // the book, with none of what is asked of its prices
	Check                        // as much as can be read, past any error
)

// Overrides are laid over a job. The zero value leaves it as it is. An error in one is named as its flag is.
type Overrides struct {
	Purpose Purpose
	// These name files that take the place of the job's own.
	Model, Trades, Shocks string
	// Ladders, such as spot=-5%,5%, take the place of the job's scenarios, together with Shocks and Grid.
	Ladders  []Ladder
	Grid     []Ladder // which are crossed
	Settings []Setting

	Greeks                               []valuation.Greek
	VegaByQuote, QuoteStyles, Totals     bool
	RhoByTenor, ByParameter, TotalsAlone bool
	CrossGamma, ByCorrelation, DualBound bool
	Sticky, RiskMethod                   string // as they were typed, or empty
	TotalsBy                             []string
	Rivals                               []string // that a comparison is to take, if not the job's or the usual ones

	DeskUnits bool
	// AnyValueAtRisk is ValueAtRisk if there is a table of moves.
	AnyValueAtRisk bool
	// ValueAtRisk reads the job's section var, over which the next three are laid.
	ValueAtRisk   bool
	Moves, Levels string   // a file; and true, false or empty
	Confidence    []string // as they were typed

	// Files, if set, are another spec's. Nothing is then read from the disk.
	Files map[string][]byte
	// Overlay is read in preference to the disk.
	Overlay Overlay
}

// Ladder is a scenario for each size of one shock.
type Ladder struct {
	Shock string
	Sizes []string
}

// Setting is a key of the simulation section, with its value as it would be written there.
type Setting struct{ Key, Value string }

// Read returns a job's spec. With an error it returns nil, or a spec that is good only for its warnings.
// For a [Check] that spec has all that could be read, and the error joins every problem outside the trades' own rows.
func Read(path string, o Overrides) (*Spec, error) {
	j, err := parseJob(path, o)
	if err != nil {
		return nil, err
	}
	switch err = j.readJob(); {
	case o.Purpose == Check:
		err = j.readOn(err)
	case err != nil:
		return nil, fault.Mark(err, fault.ErrBadInput)
	default:
		err = j.readForPurpose()
	}
	j.Files = j.files.contents
	return j.Spec, fault.Mark(err, fault.ErrBadInput)
}

func parseJob(path string, o Overrides) (*jobReader, error) {
	j := newJobReader(o, &files{contents: maps.Clone(o.Files), sealed: o.Files != nil, overlay: o.Overlay})
	data, err := j.files.readUpTo(path, input.LargestJob)
	if err == nil {
		j.top, err = input.ParseYAML(path, data)
	}
	return j, fault.Mark(err, fault.ErrBadInput)
}

func newJobReader(o Overrides, from *files) *jobReader {
	return &jobReader{
		Spec: &Spec{places: map[string]int{}, baskets: map[string]*basket{}}, with: o,
		warned: map[string]bool{}, joints: map[string]*Joint{}, files: from,
	}
}

// jobReader fills in a spec.
type jobReader struct {
	*Spec
	with     Overrides
	top      *input.Record
	calendar input.Calendar
	parts    []*underlyingReader
	own      ownTypes
	noTotals bool // not even where they come unasked

	samplerStated bool
	spots         map[string]float64 // by underlying, in place of those that are written

	joints    map[string]*Joint // by what decides them
	webBroken bool              // the correlations have an error

	files     *files
	formats   input.Formats
	formatted *input.Record // the files that have a format of their own
	warned    map[string]bool
}

// readJob reads all but the trades, and goes on past an error as far as it can.
func (j *jobReader) readJob() error {
	top := j.top
	top.Allow("valuation_date", "valuation_time", "market", "model", "underlyings", "trades", "scripts",
		"simulation", "scenarios", "sticky", "totals", "compare", "formats", "correlations", "baskets", "var")
	errs := []error{j.readFormats()}
	if top.Has("valuation_date") {
		j.calendar.Today = j.calendar.DateIn(top, "valuation_date")
	}
	j.calendar.Blocked = top.ErrIn("valuation_date") != nil
	errs = append(errs, j.readSimulation(top.Section("simulation")))
	j.Named = top.Has("underlyings")
	if j.Named {
		errs = append(errs, j.readUnderlyings())
	} else {
		errs = append(errs, j.withNegativeStrike(j.addUnderlying("", top).read(j.with.Model)))
	}
	j.checkValuationTime()
	j.Request.Sticky = input.ChoiceOr(top, "sticky", stickyRules, valuation.StickyDelta)
	errs = append(errs, j.readWeb(), j.readScripts(), j.readTotals(), j.readScenarios(top.Section("scenarios")))
	return input.Join(top.Err(), input.Join(errs...))
}

func (j *jobReader) readForPurpose() error {
	err := j.overrideAsks()
	if err == nil && j.with.Purpose == Comparison {
		err = j.readRivals()
	}
	switch {
	case err != nil:
		return err
	case j.with.Purpose == Calibration:
		// A model that is saved must reach as far as the job's trades. What else is wrong with them is for pricing to say.
		warnings := j.Warnings
		_ = j.readBook()
		j.Warnings, j.Trades = warnings, nil
	case j.with.Purpose != Smiles && j.with.Purpose != Correlations:
		err = j.readBook()
	}
	if err == nil {
		err = j.overrideSettings()
	}
	if err == nil && j.with.Purpose == Simulation {
		err = j.settleAsks()
	}
	if j.with.Purpose == SecondOpinion {
		j.dropAsks()
	}
	return err
}

// readOn is readForPurpose for a check.
func (j *jobReader) readOn(unread error) error {
	errs := []error{unread, j.overrideAsks()}
	if j.with.Trades != "" || j.top.Has("trades") {
		errs = append(errs, j.readBook())
	} else if unread == nil {
		j.warn(warning.NoTrades, j.top, "trades", "there are none, so the job can be calibrated but not priced")
	}
	if unread == nil {
		errs = append(errs, j.top.Locate(j.settleAsks(), j.top.Section("simulation")))
	}
	j.readStatedRivals()
	return input.Join(errs...)
}
