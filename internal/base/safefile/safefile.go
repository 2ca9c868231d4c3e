// Package safefile writes files so that a failure or a slip of the name loses nothing.
package safefile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// CheckTarget refuses a path in no folder, and one that holds another kind of file, such as the job.
// The kind is known by the first 256 bytes.
func CheckTarget(path, kind string, isOfKind func(start []byte) bool) error {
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
	if !isOfKind(start) {
		err = fmt.Errorf("%s exists and is not %s; remove it first if it is to be replaced", path, kind)
	}
	return cmp.Or(err, file.Close())
}

// CheckWritable refuses a path at which [WriteAtomically] could not start, and leaves nothing behind.
func CheckWritable(path string) error {
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return nil
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	file, _, err := createBeside(path)
	if err != nil {
		return err
	}
	return cmp.Or(file.Close(), os.Remove(file.Name()))
}

// DraftBeside returns a new hidden name in the folder of a path.
func DraftBeside(path string) string {
	return filepath.Join(filepath.Dir(path), ".lockstep-"+rand.Text())
}

// createBeside makes an empty file in the folder of the target, which is the path or the file that it links to.
func createBeside(path string) (file *os.File, target string, err error) {
	target, err = filepath.EvalSymlinks(path)
	if err != nil {
		target = path
	}
	file, err = os.OpenFile(DraftBeside(target), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666) // unlike CreateTemp, it obeys the umask
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", target, errors.Unwrap(err))
	}
	return file, target, nil
}

// WriteAtomically leaves at path either the old file or all of the new one, whenever the process stops.
// It follows a link to a file, keeps an old file's permissions, and writes straight to what is not a file, such as a pipe.
func WriteAtomically(path string, data []byte) error {
	return StreamAtomically(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// StreamAtomically is [WriteAtomically] for more than can be held. If the writing fails, an old file stays.
func StreamAtomically(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0)
		if err != nil {
			return err
		}
		return cmp.Or(write(device), device.Close())
	}
	file, target, err := createBeside(path)
	if err != nil {
		return err
	}
	if old != nil {
		err = file.Chmod(old.Mode().Perm())
	}
	if err = cmp.Or(err, write(file), file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), target)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error says more
	}
	return err
}
