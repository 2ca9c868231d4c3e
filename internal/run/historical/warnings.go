package historical

import (
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
)

// Condensed keeps, of the warnings about calibrations to moved quotes, the first of each kind for an underlying. Every
// day has a calibration of its own, so there could be hundreds.
func Condensed(warnings []warning.Warning) (kept []warning.Warning) {
	type kind struct{ underlying, code string }
	counts := map[kind]int{}
	for _, w := range warnings {
		k := kind{w.Refit.Underlying, w.Code}
		if w.Refit.Move != "" {
			counts[k]++
		}
		if w.Refit.Move == "" || counts[k] == 1 {
			kept = append(kept, w)
		}
	}
	for i, w := range kept {
		if count := counts[kind{w.Refit.Underlying, w.Code}]; w.Refit.Move != "" && count > 1 {
			kept[i].Message += fmt.Sprintf(" (the first of %d days' moves with such a warning)", count)
		}
	}
	return kept
}
