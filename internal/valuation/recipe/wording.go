package recipe

import (
	"fmt"
	"regexp"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
)

var numbers = regexp.MustCompile(`[-+]?\d[\d.e+-]*`)

// Warnings words each caution for each of its rows. Of those whose messages differ only in their numbers, the first
// counts the others, which are folded into it.
func Warnings(cautions []Caution, name func(row int) (place, id string)) (warnings []warning.Warning) {
	for _, c := range cautions {
		for _, alike := range c.alike() {
			for n, k := range alike {
				place, id := name(c.Rows[k])
				others := ""
				if n == 0 && len(alike) > 1 {
					others = fmt.Sprintf(" and %d more", len(alike)-1)
				}
				message := place + ": " + fault.Excerpt(id) + others + ": " + c.MessageOf(k)
				warnings = append(warnings, warning.Warning{Code: c.Code, Message: message, Trade: id, Folded: n > 0})
			}
		}
	}
	return warnings
}

// alike sorts the places in the caution by what their messages say.
func (c Caution) alike() (groups [][]int) {
	byMessage, byWords := map[string]int{}, map[string]int{}
	for k := range c.Rows {
		message := c.MessageOf(k)
		group, known := byMessage[message]
		if !known {
			words := numbers.ReplaceAllString(message, "")
			group, known = byWords[words]
			if !known {
				group, groups = len(groups), append(groups, nil)
			}
			byMessage[message], byWords[words] = group, group
		}
		groups[group] = append(groups[group], k)
	}
	return groups
}

// MessageOf returns that of the row at a place in the caution.
func (c Caution) MessageOf(place int) string {
	if c.Own != nil {
		return c.Own[place]
	}
	return c.Message
}
