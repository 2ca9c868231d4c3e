package spec

import (
	"cmp"
	"maps"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Job is one that is kept open, so that trades can be read against it and figures asked of it, without reading it again.
// Its Spec has no trades, and only what the job file itself asks for. It serves one goroutine.
type Job struct {
	*Spec
	reader *jobReader
	types  Digest
}

// Table is where some trades come from. It keeps the files that it has read, so it gives the same rows each time.
type Table struct {
	path  string // empty for those that the job itself has or names
	files *files
	isOwn bool
}

// NewTable returns one that is not the job's.
func NewTable(path string, overlay Overlay) *Table {
	return &Table{path: path, files: &files{overlay: overlay}}
}

// Files returns those that have been read for it, as a [Spec] has them.
func (t *Table) Files() map[string][]byte { return t.files.contents }

// OpenJob reads all but the trades. Of the overrides, it leaves what is asked for to [Job.Ask].
func OpenJob(path string, o Overrides) (*Job, error) {
	j, err := parseJob(path, o)
	if err != nil {
		return nil, err
	}
	return j.open()
}

func (j *jobReader) open() (*Job, error) {
	err := j.readJob()
	if err == nil {
		err = j.overrideSettings()
	}
	if err != nil {
		return nil, fault.Mark(err, fault.ErrBadInput)
	}
	j.Files = j.files.contents
	return &Job{Spec: j.Spec, reader: j, types: j.digestOfTypes()}, nil
}

// WithSpots returns the job as it would be with other spots written in it, by the underlyings' names. It reads no file again.
func (job *Job) WithSpots(spots map[string]float64) (*Job, error) {
	old := job.reader
	j := newJobReader(old.with, old.files)
	j.top, j.spots = old.top.Afresh(), map[string]float64{}
	maps.Copy(j.spots, old.spots)
	maps.Copy(j.spots, spots)
	return j.open()
}

// QuotesPoints reports whether forward points imply one of the curves, which then depends on the spot.
func (u *Underlying) QuotesPoints() bool {
	return slices.ContainsFunc(u.implied[:], func(f *forwards) bool { return f != nil && f.isOwn && !f.quotes[0].IsOutright })
}

// OwnTable has the job's trades, or those that take their place.
func (job *Job) OwnTable() *Table {
	return &Table{path: job.reader.with.Trades, files: job.reader.files, isOwn: true}
}

// Book is the trades of one table.
type Book struct {
	Trades   []Trade
	Horizons []float64 // by underlying
	Warnings []warning.Warning
}

// ReadTrades keeps some columns as labels. A row's error is in its trade.
func (job *Job) ReadTrades(from *Table, labels []string) (book Book, err error) {
	j := job.reader
	// The readers of the underlyings point to this one, so it is lent out and put back.
	kept, spec := *j, *j.Spec
	defer func() { *j, *kept.Spec = kept, spec }()
	j.top, j.files, j.with.Trades, j.warned = j.top.Afresh(), from.files, from.path, maps.Clone(j.warned)
	j.Request.TotalsBy, j.Warnings = labels, nil
	if from.path != "" || j.top.Has("trades") {
		_, err = j.readTrades()
	}
	if from.isOwn && err == nil {
		j.warnOfUnusedInput()
	}
	book = Book{Trades: j.Trades, Warnings: j.Warnings}
	for _, u := range j.Underlyings {
		book.Horizons, u.Horizon = append(book.Horizons, u.Horizon), 0
	}
	return book, fault.Mark(err, fault.ErrBadInput)
}

// Asks are what is wanted of a job besides its prices.
type Asks struct{ reader *jobReader }

// Ask lays the overrides' asks over the job's, on copies of its underlyings whose spots may have moved.
// A file of shocks that the job was opened with is not read again.
func (job *Job) Ask(o Overrides, underlyings []*Underlying) (Asks, error) {
	j := *job.reader
	j.Spec, j.top, j.with, j.warned = new(*j.Spec), j.top.Afresh(), o, maps.Clone(j.warned)
	j.Underlyings, j.Warnings = underlyings, nil
	if o.Overlay.Has(o.Shocks) || o.Shocks != job.reader.with.Shocks {
		j.files = &files{overlay: o.Overlay}
	}
	return Asks{&j}, fault.Mark(j.overrideAsks(), fault.ErrBadInput)
}

// Request is not settled yet, but it has the labels that the trades must have been read with, and the sticky rule.
func (a Asks) Request() valuation.Request { return a.reader.Request }

// Of serves once. It returns the spec of some trades. A label need be in use only if the trades are the whole book.
func (a Asks) Of(trades []Trade, areAll bool) (*Spec, error) {
	j := a.reader
	j.Trades = trades
	joints := map[*Joint]*Joint{}
	for i := range trades {
		if t := &trades[i]; t.Joint != nil && t.Err == nil {
			if joints[t.Joint] == nil {
				joints[t.Joint] = j.jointNow(t)
			}
			t.Joint = joints[t.Joint]
		}
	}
	var unused error
	if areAll && len(j.Request.TotalsBy) > 0 {
		rows := make([]*input.Record, len(trades))
		for i := range trades {
			rows[i] = trades[i].row
		}
		unused = j.checkLabels(rows)
	}
	return j.Spec, fault.Mark(cmp.Or(unused, j.settleAsks()), fault.ErrBadInput)
}

// jointNow restates what a trade took from the spots and the curves when it was read.
func (j *jobReader) jointNow(t *Trade) *Joint {
	j.joints = map[string]*Joint{}
	now := j.jointOf(t)
	if b := j.basketNamed(t.Basket); t.Basket != "" {
		for i, part := range b.Parts {
			now.Level = b.levelWith(now.Level, i, j.Underlyings[j.placeOf(part.Asset)].Market.Spot)
		}
	}
	return now
}

// SourceNamed returns the job's own spelling of an underlying or a basket. The name may be empty if there is only one underlying.
func (s *Spec) SourceNamed(name string) (string, error) {
	if b := s.basketNamed(name); b != nil {
		return b.Name, nil
	}
	place, err := s.Select(name)
	return s.Underlyings[place].Name, err
}
