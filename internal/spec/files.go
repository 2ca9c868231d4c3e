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
	overlay  Overlay
	digests  map[string]Digest // of the contents, as they are needed
}

// Overlay is files in memory, which hide any of the same path on the disk.
type Overlay map[string][]byte

// Add takes a path that is absolute, or from the working folder.
func (o Overlay) Add(path string, data []byte) { o[absolute(path)] = data }

// Has takes the same paths as Add.
func (o Overlay) Has(path string) bool {
	_, has := o.find(path)
	return has
}

func (o Overlay) find(path string) (data []byte, has bool) {
	if len(o) > 0 {
		data, has = o[absolute(path)]
	}
	return data, has
}

func (o Overlay) read(path string, limit int64) ([]byte, error) {
	switch data, has := o.find(path); {
	case !has:
		return input.ReadFile(path, limit)
	case int64(len(data)) > limit:
		return nil, fmt.Errorf("%s: the file is over the limit of %d MiB", path, limit>>20)
	default:
		return data, nil
	}
}

func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return filepath.Clean(path) // since the working folder has been removed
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
	data, err = f.overlay.read(path, limit)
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
