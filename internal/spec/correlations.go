package spec

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/correlation"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

var (
	pairColumns = []string{"first", "second", "correlation"}
	repairs     = map[string]bool{"none": false, "nearest": true}
)

// correlationReader fills in a table whose assets are in the order of their names, so that the job's order changes no bit.
type correlationReader struct {
	*jobReader
	assets []string
	ranks  []int // of each underlying among them
	table  correlation.Table
	lines  [][]int32 // on which each pair was given
	per    float64   // 100 for a matrix in percent with no signs, and otherwise 1
}

func (j *jobReader) readCorrelations() error {
	if !j.top.Has("correlations") {
		return nil
	}
	if !j.Named {
		return j.top.Locate(fault.In("correlations", "are between named assets, so put the markets under underlyings"))
	}
	c, repair := j.newCorrelationReader(), j.with.Purpose == Correlations
	var err error
	if j.top.IsMapping("correlations") {
		r := j.top.Section("correlations")
		r.Allow("table", "matrix", "repair")
		repair = input.ChoiceOr(r, "repair", repairs, false) || repair
		err = c.readSection(r)
	} else {
		err = c.readTable(j.top, "correlations")
	}
	if err == nil {
		err = c.settle(repair)
	}
	if err == nil {
		j.Correlations = c.pairs()
	}
	return err
}

func (j *jobReader) newCorrelationReader() *correlationReader {
	c := &correlationReader{jobReader: j, table: correlation.New(len(j.Underlyings)), ranks: make([]int, len(j.Underlyings)), per: 1}
	for i, u := range j.Underlyings {
		c.assets, c.lines = append(c.assets, u.Name), append(c.lines, make([]int32, i+1))
	}
	slices.SortFunc(c.assets, inAnyCase)
	for rank, name := range c.assets {
		c.ranks[j.placeOf(name)] = rank
	}
	return c
}

func inAnyCase(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) }

func (c *correlationReader) readSection(r *input.Record) (err error) {
	switch {
	case r.Err() != nil:
	case r.Has("table") == r.Has("matrix"):
		r.Fail(fault.In("correlations", "needs either table or matrix"))
	case r.Has("matrix") && r.Nested("matrix"):
		err = c.readInlineMatrix(r)
	case r.Has("matrix"):
		err = c.readTable(r, "matrix")
	default:
		err = c.readTable(r, "table")
	}
	return input.Join(r.Err(), err)
}

// readTable takes a file for pairs if its header has two of their columns, and otherwise for a matrix.
func (c *correlationReader) readTable(r *input.Record, key string) error {
	if !r.Nested(key) {
		path, data, err := c.readBeside(r, key)
		if err != nil {
			return err
		}
		if t, err := c.files.open(path, data, pairColumns); err != nil || t.Columns(pairColumns) < 2 {
			return c.readMatrixFile(path, data)
		}
	}
	rows, err := c.tableIn(r, key, layout{columns: pairColumns, numbers: []string{"correlation"}})
	return input.Join(err, input.EachRow(rows, func(_ int, row *input.Record) {
		first, second := c.rankOf(row, "first", row.Text("first")), c.rankOf(row, "second", row.Text("second"))
		c.add(row, "correlation", first, second, row.Text("correlation"))
	}))
}

// rankOf fails a field, and returns -1, unless a name is an underlying's.
func (c *correlationReader) rankOf(row *input.Record, field, name string) int {
	switch place := c.placeOf(name); {
	case place >= 0:
		return c.ranks[place]
	case c.basketNamed(name) != nil:
		row.Refuse(fault.Excerpt(field), "%q is a basket, whose correlations follow from those of its assets", fault.Excerpt(name))
	default:
		row.Refuse(fault.Excerpt(field), "%q is not among the underlyings, which are %s", fault.Excerpt(name), c.names())
	}
	return -1
}

func (c *correlationReader) add(row *input.Record, field string, first, second int, text string) {
	const rounding = 1e-12 // of a program that has worked out the two halves of a matrix apart
	value, err := input.ParseNumber(text)
	if c.per != 1 && !strings.HasSuffix(text, "%") {
		value, err = input.ParseNumber(text + "%")
	}
	switch known := first >= 0 && second >= 0; {
	case err != nil:
		row.Refuse(field, "%v", err)
	case known && first == second && math.Abs(value-1) > rounding:
		row.Refuse(field, "that of %s with itself must be 1, and not %s", fault.Excerpt(c.assets[first]), fault.Excerpt(text))
	case known && first == second:
	case math.Abs(value) > 1 && math.Abs(value) <= 100 && !strings.HasSuffix(text, "%") && c.per == 1:
		row.Refuse(field, "%s is not from -1 to 1; if it is a percentage, write %[1]s%%", fault.Excerpt(text))
	case math.Abs(value) > 1:
		row.Refuse(field, "%s is not from -1 to 1", fault.Excerpt(text))
	case !known:
	case !c.table.Has(first, second):
		c.table.Set(first, second, value+0)
		c.lines[max(first, second)][min(first, second)] = int32(row.Line)
	case math.Abs(value-c.table.At(first, second)) > rounding:
		row.Refuse(field, "%s differs from the %v that row %d gives for %s", fault.Excerpt(text), c.table.At(first, second),
			c.lines[max(first, second)][min(first, second)], c.pairName(first, second))
	default:
		c.table.Set(first, second, min(value+0, c.table.At(first, second))) // whichever came first
	}
}

func (c *correlationReader) pairName(i, k int) string {
	return fault.Excerpt(c.assets[min(i, k)]) + " and " + fault.Excerpt(c.assets[max(i, k)])
}

func (c *correlationReader) pairs() (all []linkage.Correlation) {
	for i, first := range c.assets {
		for k := i + 1; k < len(c.assets); k++ {
			if c.table.Has(i, k) {
				all = append(all, linkage.Correlation{First: first, Second: c.assets[k], Value: c.table.At(i, k)})
			}
		}
	}
	return all
}
