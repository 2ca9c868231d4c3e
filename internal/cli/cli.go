// Package cli is the flags that lockstep and lockstep-grid have in common, and what they do to a job.
package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// Failure marks an error that is not the input's fault.
type Failure struct{ error }

// Fail returns nil for nil.
func Fail(err error) error {
	if err == nil {
		return nil
	}
	return Failure{err}
}

// SplitList drops the empty items.
func SplitList(text string) (items []string) {
	for item := range strings.SplitSeq(text, ",") {
		item = strings.TrimSpace(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items
}

// RefuseEmpty refuses the first of some flags that is given with nothing in it.
func RefuseEmpty(c *cobra.Command, names ...string) error {
	for _, name := range names {
		if flag := c.Flags().Lookup(name); flag.Changed && SplitList(flag.Value.String()) == nil {
			return fmt.Errorf("--%s: is empty", name)
		}
	}
	return nil
}
