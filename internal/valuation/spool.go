package valuation

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"os"
)

// spool keeps the scenarios of a big book's trades in a temporary file, once the first have filled its room in memory.
// The file has no name, so it goes with the process. Where there can be no such file, they all stay in memory.
type spool struct {
	room   int // in figures
	tried  bool
	file   *os.File
	size   int64
	err    error // the first in writing
	errs   []error
	places map[string]int // of the figures' errors, by their messages
	buffer []byte
}

// spooledBytes are a value and a standard error, or the place of an error and failedBits.
const (
	spooledBytes = 16
	failedBits   = math.MaxUint64
)

// newSpool gives the figures in memory a quarter of what a batch has.
func newSpool(batchBytes int) *spool {
	const estimateBytes = 32
	return &spool{room: batchBytes / 4 / estimateBytes, places: map[string]int{}}
}

// spooled is where one trade's scenarios are.
type spooled struct {
	*spool
	start   int64
	order   []int // their places in the request
	written int
}

// reserve returns nil for scenarios that are to stay in memory, as all are under a nil spool.
func (s *spool) reserve(order []int) *spooled {
	if s == nil {
		return nil
	}
	if len(order) <= s.room {
		s.room -= len(order)
		return nil
	}
	if !s.tried {
		s.tried, s.file = true, namelessFile()
	}
	if s.file == nil {
		return nil
	}
	start := s.size
	s.size += int64(len(order)) * spooledBytes
	return &spooled{spool: s, start: start, order: order}
}

func namelessFile() *os.File {
	file, err := os.CreateTemp("", "lockstep-scenarios-")
	if err != nil {
		return nil
	}
	if os.Remove(file.Name()) != nil { // Windows removes no open file
		_, _ = file.Close(), os.Remove(file.Name())
		return nil
	}
	return file
}

func (s *spool) failure() error {
	if s == nil || s.err == nil {
		return nil
	}
	return fmt.Errorf("the scenarios' results cannot be kept; make room, or name another folder in TMPDIR: %w", s.err)
}

// write takes the next ones.
func (s *spooled) write(estimates []estimate) {
	s.buffer = s.buffer[:0]
	for _, e := range estimates {
		value, stdErr := math.Float64bits(e.value), math.Float64bits(e.stdErr)
		if e.err != nil {
			value, stdErr = uint64(s.placeOf(e.err)), failedBits
		}
		s.buffer = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(s.buffer, value), stdErr)
	}
	_, err := s.file.WriteAt(s.buffer, s.start+int64(s.written)*spooledBytes)
	s.written, s.err = s.written+len(estimates), cmp.Or(s.err, err)
}

func (s *spool) placeOf(err error) int {
	message := err.Error()
	place, known := s.places[message]
	if !known {
		place, s.places[message], s.errs = len(s.errs), len(s.errs), append(s.errs, err)
	}
	return place
}

// read gives each figure the error if the file fails.
func (s *spooled) read() []Estimate {
	data, estimates := make([]byte, len(s.order)*spooledBytes), make([]Estimate, len(s.order))
	_, err := s.file.ReadAt(data, s.start)
	for i, place := range s.order {
		value, stdErr := binary.LittleEndian.Uint64(data[i*spooledBytes:]), binary.LittleEndian.Uint64(data[i*spooledBytes+8:])
		switch {
		case err != nil:
			estimates[place].Err = err
		case stdErr == failedBits:
			estimates[place].Err = s.errs[value]
		default:
			estimates[place] = Estimate{Value: math.Float64frombits(value), StdErr: math.Float64frombits(stdErr)}
		}
	}
	return estimates
}

// Scenarios returns the trade's ProfitAndLoss, which a pricer that spools may have left out of its figures.
func (v *Valuation) Scenarios() []Estimate {
	if v.spooled == nil {
		return v.ProfitAndLoss
	}
	return v.spooled.read()
}
