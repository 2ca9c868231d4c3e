package spec

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/correlation"
)

// settle refuses a table that is not positive semi-definite, or takes the nearest that is.
func (c *correlationReader) settle(repair bool) error {
	faulty := c.table.Fault()
	if faulty == nil {
		return nil
	}
	var names []string
	for _, i := range faulty {
		names = append(names, fault.Excerpt(c.assets[i]))
	}
	nearest := c.table.Nearest()
	problem, changes := "are not positive semi-definite, since those of "+listed(names)+" cannot all hold", c.describeChanges(nearest)
	if !repair {
		return c.top.Locate(fault.In("correlations", "%s. The nearest valid table %s. To use it, put "+
			"repair: nearest beside the table, as in correlations: {table: FILE, repair: nearest}, "+
			"or save it with lockstep correlations", problem, changes))
	}
	c.warn(warning.MendedCorrelations, c.top, "correlations", "%s, so the nearest valid table is used; it %s", problem, changes)
	c.table = nearest
	return nil
}

// describeChanges names the largest.
func (c *correlationReader) describeChanges(to correlation.Table) string {
	const named, least = 6, 1e-6
	type change struct {
		first, second int
		size          float64
	}
	var changes []change
	squares := 0.0
	for i, row := range to {
		for k, value := range row {
			size := math.Abs(value - c.table[i][k])
			if size > 0 {
				changes, squares = append(changes, change{k, i, size}), squares+float64(size*size)
			}
		}
	}
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(b.size, a.size) })
	if small := slices.IndexFunc(changes, func(m change) bool { return m.size < least }); small > 0 {
		changes = changes[:small]
	}
	var parts []string
	for _, m := range changes[:min(named, len(changes))] {
		parts = append(parts, fmt.Sprintf("%s from %.6g to %.6g",
			c.pairName(m.first, m.second), c.table.At(m.first, m.second), to.At(m.first, m.second)))
	}
	if len(changes) > named {
		parts = append(parts, fmt.Sprintf("and %d more by less", len(changes)-named))
	}
	return fmt.Sprintf("is at a distance of %.3g, and moves %s", math.Sqrt(2*squares), strings.Join(parts, ", "))
}
