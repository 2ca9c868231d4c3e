package starter

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/safefile"
)

// CheckRoom refuses a folder that has any of the files already, or that cannot be a folder.
func CheckRoom(folder string, files []File) error {
	if info, err := os.Stat(folder); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file, and not a folder", folder)
	}
	for _, f := range slices.Backward(files) { // the job is the one to name
		path := filepath.Join(folder, f.Name)
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s exists, so nothing was written; name a new folder", path)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// Write never replaces a file, and each appears whole. If one cannot be written, those before it are removed.
func Write(folder string, files []File) error {
	for i, f := range files {
		if err := create(filepath.Join(folder, f.Name), f.Data); err != nil {
			for _, written := range files[:i] {
				_ = os.Remove(filepath.Join(folder, written.Name)) // the first error says more
			}
			return err
		}
	}
	return nil
}

// create links a finished draft into place, since a link, unlike a rename, fails if the name has been taken meanwhile.
func create(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	draft := safefile.DraftBeside(path)
	if err := safefile.WriteAtomically(draft, data); err != nil {
		for errors.Unwrap(err) != nil { // the draft's name would mean nothing to the user
			err = errors.Unwrap(err)
		}
		return fmt.Errorf("%s: %w", path, err)
	}
	defer func() { _ = os.Remove(draft) }() // it is gone already if it was renamed
	if os.Link(draft, path) == nil {
		return nil
	}
	return claimAndRename(draft, path)
}

// claimAndRename serves where there are no links, as on FAT and some shared drives.
func claimAndRename(draft, path string) error {
	claim, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = errors.Join(claim.Close(), os.Rename(draft, path)); err != nil {
		_ = os.Remove(path) // the first error says more
	}
	return err
}
