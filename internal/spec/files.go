package spec

import (
	"fmt"
	"path/filepath"

	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// files keeps what a job has read, so that the job can travel.
type files struct {
	contents map[string][]byte       // by path, with forward slashes
	tables   map[string]*input.Table // the short ones, since every trade may name the same
	sealed   bool                    // nothing is read from the disk
}

// read takes a path that may end in the name of a sheet.
func (f *files) read(path string) ([]byte, error) {
	path, _ = input.SplitSheet(path)
	return f.readUpTo(path, input.LargestFile)
}

func (f *files) readUpTo(path string, limit int64) (data []byte, err error) {
	key := filepath.ToSlash(path)
	data, known := f.contents[key]
	switch {
	case known:
		return data, nil
	case f.sealed:
		return nil, fmt.Errorf("%s: is not among the files that came with the job", path)
	}
	data, err = input.ReadFile(path, limit)
	if err != nil {
		return nil, err
	}
	if f.contents == nil {
		f.contents = map[string][]byte{}
	}
	f.contents[key] = data
	return data, nil
}

func (f *files) open(path string, data []byte, known []string) (*input.Table, error) {
	const short = 5000
	key := fmt.Sprint(known, path)
	if t := f.tables[key]; t != nil {
		return t, nil
	}
	t, err := input.OpenTable(path, data, known)
	if err == nil && t.Len() <= short {
		if f.tables == nil {
			f.tables = map[string]*input.Table{}
		}
		f.tables[key] = t
	}
	return t, err
}
