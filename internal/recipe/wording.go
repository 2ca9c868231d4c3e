package recipe

import (
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/input"
)

// Warnings words each caution that has rows, and names the first of them.
func Warnings(cautions []Caution, name func(row int) (place, id string)) (warnings []string) {
	for _, c := range cautions {
		if len(c.Rows) == 0 {
			continue
		}
		place, id := name(c.Rows[0])
		others := ""
		if len(c.Rows) > 1 {
			others = fmt.Sprintf(" and %d more", len(c.Rows)-1)
		}
		warnings = append(warnings, fmt.Sprintf("%s: %s%s: %s", place, input.Excerpt(id), others, c.Message))
	}
	return warnings
}
