package command

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/safefile"
)

// fileFlag names a file that a command writes beside its standard output, and that may replace only one of its own kind.
type fileFlag struct {
	name, kind string
	isOfKind   func(start []byte) bool
	path       string
}

// check refuses, before any work, a name that cannot be written or that would replace something else.
func (f *fileFlag) check(c *cobra.Command) error {
	switch {
	case !c.Flags().Changed(f.name):
		return nil
	case f.path == "":
		return fmt.Errorf("--%s: the file name is empty", f.name)
	case f.path == "-" || isStandardOutput(c, f.path):
		return fmt.Errorf("--%s: standard output has the results, so %s needs a file of its own", f.name, f.kind)
	}
	return f.checkTarget()
}

func (f *fileFlag) checkTarget() error {
	err := safefile.CheckTarget(f.path, f.kind, f.isOfKind)
	if err == nil {
		err = safefile.CheckWritable(f.path)
	}
	if err != nil {
		return fmt.Errorf("--%s: %w", f.name, err)
	}
	return nil
}

// checkApartFrom refuses the file of another flag, which may not exist yet.
func (f *fileFlag) checkApartFrom(flag, path string) error {
	if f.path != "" && path != "" && filepath.Base(path) == filepath.Base(f.path) && isSameFile(filepath.Dir(path), filepath.Dir(f.path)) {
		return fmt.Errorf("--%s: %s is also the file of --%s", f.name, f.path, flag)
	}
	return nil
}

func isSameFile(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	return os.SameFile(first, second) // which is false of one that is missing
}

func isStandardOutput(c *cobra.Command, path string) bool {
	out, isFile := c.OutOrStdout().(*os.File)
	if !isFile || path == os.DevNull {
		return false
	}
	written, _ := out.Stat()
	target, _ := os.Stat(path)
	return os.SameFile(written, target)
}
