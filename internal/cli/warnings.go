package cli

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/spf13/cobra"
)

// warningLog is those that a command has given so far.
type warningLog struct {
	mutex    sync.Mutex
	warnings []warning.Warning
}

type logKey struct{}

// RegisterStrict adds the flag that [Run] reads.
func RegisterStrict(c *cobra.Command) {
	c.Flags().Bool("strict", false, "give exit status 1 if there is any warning")
}

// Warn prints warnings, and notes them.
func Warn(c *cobra.Command, warnings []warning.Warning) {
	Note(c, warnings)
	for _, line := range warning.Messages(warnings) {
		c.PrintErrln("warning:", report.Printable(line))
	}
}

// Note keeps warnings for [Warnings] and for --strict.
func Note(c *cobra.Command, warnings []warning.Warning) {
	log := c.Context().Value(logKey{}).(*warningLog)
	log.mutex.Lock()
	defer log.mutex.Unlock()
	log.warnings = append(log.warnings, warnings...)
}

// Warnings returns all that have been noted.
func Warnings(c *cobra.Command) []warning.Warning {
	log := c.Context().Value(logKey{}).(*warningLog)
	log.mutex.Lock()
	defer log.mutex.Unlock()
	return slices.Clone(log.warnings)
}

func (l *warningLog) failIfStrict(c *cobra.Command) error {
	if strict, _ := c.Flags().GetBool("strict"); !strict || len(l.warnings) == 0 {
		return nil
	}
	var codes []string
	for _, w := range l.warnings {
		if !slices.Contains(codes, w.Code) {
			codes = append(codes, w.Code)
		}
	}
	return Fail(fmt.Errorf("%w: %s", ErrStrict, strings.Join(codes, ", ")))
}
