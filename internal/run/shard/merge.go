package shard

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/run/result"
)

// engines are those whose arithmetic this release has. One is never removed.
var engines = []string{"2", "3", "4", "5", "6", "7", "8", "9"}

// File is a shard to be read.
type File struct {
	Name string
	io.Reader
}

type opened struct {
	header
	*Stream
}

func named(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Merge takes all the shards of a job, in any order. An error names the file at fault.
func Merge(files []File) (*result.Prices, error) {
	shards, err := open(files)
	if err != nil {
		return nil, err
	}
	var others []*Stream
	for _, s := range shards[1:] {
		others = append(others, s.Stream)
	}
	results, err := Combine(shards[0].Stream, func() ([]*Stream, error) { return others, nil })
	if err != nil {
		return nil, err
	}
	backends := make([]string, len(shards))
	for i, s := range shards {
		if s.tag(0) != endTag {
			s.fail(unlike(shards[0].Stream))
		}
		s.text(&backends[i])
		if err := s.Finish(); err != nil {
			return nil, err
		}
	}
	results.Engine, results.Backend = shards[0].Engine, JoinBackends(backends)
	return results, nil
}

// JoinBackends names each once.
func JoinBackends(names []string) string {
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), "+")
}

// open returns a whole set, in order.
func open(files []File) ([]opened, error) {
	if len(files) == 0 {
		return nil, errors.New("there are no shards")
	}
	shards := make([]opened, len(files))
	for i, f := range files {
		lines, h, err := newLineReader(f)
		if err != nil {
			return nil, named(f.Name, err)
		}
		shards[i] = opened{h, NewStream(f.Name, lines)}
		shards[i].version = h.Version
	}
	usual := mostUsual(shards)
	for _, s := range shards {
		if err := s.belongsWith(usual); err != nil {
			return nil, named(s.name, err)
		}
	}
	if !slices.Contains(engines, usual.Engine) {
		return nil, fmt.Errorf("%s: is from engine %s, which this release does not know; merge it with a later one",
			usual.name, fault.Excerpt(usual.Engine))
	}
	slices.SortStableFunc(shards, func(a, b opened) int { return cmp.Compare(a.Index, b.Index) })
	return shards, checkWhole(shards)
}

// mostUsual returns a shard of the set that has the most, so that the stray one gets the blame.
func mostUsual(shards []opened) opened {
	setOf := func(s opened) header { return header{Engine: s.Engine, Job: s.Job, Share: Share{Count: s.Count}} }
	sizes := map[header]int{}
	for _, s := range shards {
		sizes[setOf(s)]++
	}
	return slices.MaxFunc(shards, func(a, b opened) int { return cmp.Compare(sizes[setOf(a)], sizes[setOf(b)]) })
}

func (s opened) belongsWith(other opened) error {
	switch {
	case s.Engine != other.Engine:
		return fmt.Errorf("is from engine %s, and %s is from engine %s", fault.Excerpt(s.Engine), other.name, fault.Excerpt(other.Engine))
	case s.Job != other.Job:
		return fmt.Errorf("is of another job than %s: a file, a setting or a flag differed", other.name)
	case s.Count != other.Count:
		return fmt.Errorf("is one of %d shards, and %s is one of %d", s.Count, other.name, other.Count)
	}
	return nil
}

// checkWhole takes shards that are in order.
func checkWhole(shards []opened) error {
	const mostListed = 10
	present := make([]bool, shards[0].Count)
	for i, s := range shards {
		if present[s.Index] {
			return fmt.Errorf("%s: repeats shard %v, which %s is too", s.name, s.Share, shards[i-1].name)
		}
		present[s.Index] = true
	}
	var missing []string
	for i := 0; i < len(present) && len(missing) < mostListed; i++ {
		if !present[i] {
			missing = append(missing, Share{i, len(present)}.String())
		}
	}
	switch lacking := len(present) - len(shards); {
	case lacking == 0:
		return nil
	case lacking == 1:
		return fmt.Errorf("shard %s is missing", missing[0])
	case lacking > mostListed:
		return fmt.Errorf("shards %s and %d more are missing", strings.Join(missing, ", "), lacking-mostListed)
	}
	return fmt.Errorf("shards %s are missing", strings.Join(missing, ", "))
}
