package shard

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"io"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/sim"
)

// Run is a program on all its paths.
type Run struct {
	Program *program.Program
	Batch   program.Batch
	Digest  uint64
}

// NewRun also returns the program's bytes.
func NewRun(p *program.Program, b program.Batch) (Run, []byte) {
	data := p.AppendTo(nil)
	hash := sha256.New()
	hash.Write(data)
	_ = binary.Write(hash, binary.LittleEndian, struct { // a hash takes anything
		Seed       uint64
		Antithetic bool
	}{b.Seed, b.Antithetic})
	return Run{p, b, binary.LittleEndian.Uint64(hash.Sum(nil))}, data
}

// Writer writes bare records, with no header or checksum. Its first error is that of every later call.
type Writer struct{ c codec }

// NewWriter returns one that is to be flushed at the end.
func NewWriter(to io.Writer) *Writer {
	return &Writer{codec{out: bufio.NewWriterSize(to, lineBytes), version: Version}}
}

// Flush writes out what is buffered.
func (w *Writer) Flush() error { return cmp.Or(w.c.err, w.c.out.Flush()) }

// Book starts a recipe.
func (w *Writer) Book(b *recipe.Book) error {
	w.c.book(b)
	return w.c.err
}

// Roster comes before an underlying's sheets.
func (w *Writer) Roster(r *recipe.Roster) error {
	w.c.tag(rosterTag)
	w.c.roster(r)
	return w.c.err
}

// Sheet follows its runs.
func (w *Writer) Sheet(s *recipe.Sheet) error {
	w.c.tag(sheetTag)
	w.c.sheet(s)
	return w.c.err
}

// Underlying follows its sheets.
func (w *Writer) Underlying(u *recipe.Underlying) error {
	w.c.tag(underlyingTag)
	w.c.underlying(u)
	return w.c.err
}

// Announce writes a run whose paths are all in other streams.
func (w *Writer) Announce(r Run) error { return w.start(r, span{}) }

func (w *Writer) start(r Run, s span) error {
	w.c.tag(runTag)
	w.c.run(&run{r.Digest, r.Batch.Count, r.Program.Outputs, r.Batch.ByBlock}, &s)
	return w.c.err
}

// Simulate writes a run with the sums over a share of its paths.
func (w *Writer) Simulate(ctx context.Context, simulator sim.Simulator, r Run, share Share) error {
	b := r.Batch
	b.First, b.Count = share.of(r.Batch.Count)
	if b.Count == 0 {
		return w.start(r, span{First: b.First})
	}
	b.Exactly = true
	if b.Progress != nil {
		b.Progress = func(done int64) { r.Batch.Progress(min(r.Batch.Count, done*int64(share.Count))) }
	}
	sums, err := simulator.Sum(ctx, r.Program, b)
	if err != nil {
		return err
	}
	if err := w.start(r, span{b.First, b.Count}); err != nil {
		return err
	}
	blocks := blocksOf(b.First, b.Count)
	for i := range sums.Moments {
		w.c.writeSum(&sums.Moments[i].Squares)
		if !b.ByBlock {
			w.c.writeSum(&sums.Moments[i].Values)
			continue
		}
		for _, block := range blocks {
			w.c.writeSum(&sums.ExactBlocks[block][i])
		}
	}
	return w.c.err
}

// Stream is bare records to be read.
type Stream struct {
	name string
	codec
}

// NewStream takes a name for the errors.
func NewStream(name string, from io.Reader) *Stream {
	return &Stream{name, codec{in: bufio.NewReader(from), version: Version}}
}

func (s *Stream) problem() error { return named(s.name, s.err) }

// Finish checks that all has been read.
func (s *Stream) Finish() error {
	if _, err := s.in.ReadByte(); err == nil {
		s.fail(damaged("it has more records than the job calls for"))
	} else if err != io.EOF {
		s.fail(err)
	}
	return s.problem()
}
