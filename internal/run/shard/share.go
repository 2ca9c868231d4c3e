// Package shard writes the sums over a share of a job's paths, and merges those of all the shares into its results.
//
// A shard is a header and a stream of records, in lines of text. Every shard has a record for each run. The first has the
// job's recipe too, so a merge is plain arithmetic, and reads its shards side by side without holding them.
//
// Every version of the format must merge in every later release. testdata has a sample of each.
package shard

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
)

// MostShares bounds their number.
const MostShares = 1 << 20

// Share is one of some equal parts of the paths.
type Share struct {
	Index int `json:"shard"`
	Count int `json:"shards"`
}

// ParseShare reads I/N.
func ParseShare(text string) (s Share, err error) {
	index, count, _ := strings.Cut(text, "/")
	s.Index, err = strconv.Atoi(index)
	if err == nil {
		s.Count, err = strconv.Atoi(count)
	}
	if err != nil {
		return s, fmt.Errorf("%q is not of the form I/N, as in 0/4", fault.Excerpt(text))
	}
	return s, s.check()
}

func (s Share) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Share) check() error {
	if s.Count < 1 || s.Count > MostShares {
		return fmt.Errorf("in %v, the number of shards must be from 1 to %d", s, MostShares)
	}
	if s.Index < 0 || s.Index >= s.Count {
		return fmt.Errorf("in %v, the index must be from 0 to %d", s, s.Count-1)
	}
	return nil
}

// of returns the share's whole chunks of a run's paths, of which there may be none.
func (s Share) of(paths int64) (first, count int64) {
	chunks := (paths + program.Chunk - 1) / program.Chunk
	edge := func(index int) int64 { return min(paths, chunks*int64(index)/int64(s.Count)*program.Chunk) }
	return edge(s.Index), edge(s.Index+1) - edge(s.Index)
}

// blocksOf lists the blocks that a range of paths has any of, in the order in which it meets them.
func blocksOf(first, count int64) (blocks []int) {
	for path := first; path < first+count && len(blocks) < program.Blocks; path += program.Chunk {
		blocks = append(blocks, program.BlockOf(path))
	}
	return blocks
}
