package recipe

import (
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
)

// Warnings words each caution for each of its rows. The first counts the others, which are folded into it.
func Warnings(cautions []Caution, name func(row int) (place, id string)) (warnings []warning.Warning) {
	for _, c := range cautions {
		for k, row := range c.Rows {
			place, id := name(row)
			others, message := "", c.MessageOf(k)
			if k == 0 && len(c.Rows) > 1 {
				others = fmt.Sprintf(" and %d more", len(c.Rows)-1)
			}
			warnings = append(warnings, warning.Warning{Code: c.Code, Message: place + ": " + fault.Excerpt(id) + others + ": " + message, Trade: id, Folded: k > 0})
		}
	}
	return warnings
}

// MessageOf returns that of the row at a place in the caution.
func (c Caution) MessageOf(place int) string {
	if c.Own != nil {
		return c.Own[place]
	}
	return c.Message
}
