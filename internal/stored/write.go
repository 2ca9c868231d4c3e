package stored

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// CheckTarget refuses a path in no folder, and one that holds something other than a saved model, such as the job.
func CheckTarget(path string) error {
	old, err := os.Stat(path)
	switch {
	case err != nil:
		_, err = os.Stat(filepath.Dir(path) + string(filepath.Separator))
		return err
	case old.IsDir():
		return fmt.Errorf("%s is a folder", path)
	case !old.Mode().IsRegular() || old.Size() == 0:
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	start, err := io.ReadAll(io.LimitReader(file, 256))
	if !bytes.Contains(start, []byte(`"`+format+`"`)) {
		err = fmt.Errorf("%s exists and is not a saved model; remove it first if it is to be replaced", path)
	}
	return cmp.Or(err, file.Close())
}

// WriteAtomically leaves at path either the old file or all of the new one, whenever the process stops.
// It follows a link to a file, keeps an old file's permissions, and writes straight to what is not a file, such as a pipe.
func WriteAtomically(path string, data []byte) error {
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return os.WriteFile(path, data, 0o666)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".lockstep-%016x", rand.Uint64()))
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666) // unlike CreateTemp, it obeys the umask
	if err != nil {
		return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	if old != nil {
		err = file.Chmod(old.Mode().Perm())
	}
	_, writeErr := file.Write(data)
	if err = cmp.Or(err, writeErr, file.Sync(), file.Close()); err == nil {
		err = os.Rename(name, path)
	}
	if err != nil {
		_ = os.Remove(name) // the first error says more
	}
	return err
}
