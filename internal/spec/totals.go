package spec

import (
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

func (j *jobReader) readTotals() (err error) {
	if !j.top.Nested("totals") && j.top.Has("totals") {
		j.Request.Totals, err = parseSwitch("totals", j.top.Text("totals"))
		j.noTotals = !j.Request.Totals
		return j.top.Locate(err)
	}
	r := j.top.Section("totals")
	r.Allow("by", "currency", "rates")
	j.Request.Totals = j.top.Has("totals")
	if r.Has("by") {
		j.totalBy(r.List("by")...)
	}
	if r.Has("currency") {
		j.Currency = strings.ToUpper(r.Text("currency"))
	} else if r.Has("rates") {
		j.Currency = j.Underlyings[0].Currency
	}
	rates := r.Section("rates")
	j.Request.Rates = map[string]float64{}
	for _, currency := range rates.Names() {
		rate, used := rates.Number(currency), false
		rates.Fail(fault.Positive(currency, rate))
		for _, part := range j.Underlyings {
			if strings.EqualFold(part.Currency, currency) && part.Currency != j.Currency {
				part.Conversion, used = rate, true
			}
		}
		if code := strings.ToUpper(currency); code != j.Currency {
			used = used || slices.ContainsFunc(j.Underlyings, func(u *Underlying) bool { return u.Base == code })
			j.Request.Rates[code] = rate
		}
		if !used {
			rates.Fail(fault.In(currency, "is the totals' own currency, or that of no underlying"))
		}
	}
	return input.Join(r.Err(), rates.Err())
}

// totalBy asks for totals, by these columns in place of any others.
func (j *jobReader) totalBy(columns ...string) {
	j.Request.Totals = true
	if len(columns) > 0 {
		j.Request.TotalsBy, j.idleLabels = nil, slices.Concat(j.idleLabels, j.Request.TotalsBy)
	}
	for _, column := range columns {
		if name := input.ColumnName(column); !slices.Contains(j.Request.TotalsBy, name) {
			j.Request.TotalsBy = append(j.Request.TotalsBy, name)
		}
	}
}

func (j *jobReader) isOnlyALabel(column string) bool {
	return (slices.Contains(j.Request.TotalsBy, column) || slices.Contains(j.idleLabels, column)) && !slices.Contains(allTradeColumns, column)
}

func (j *jobReader) labelsOf(row *input.Record) (labels map[string]string) {
	for _, column := range j.Request.TotalsBy {
		if !row.Has(column) {
			continue
		}
		if labels == nil {
			labels = map[string]string{}
		}
		labels[column] = row.Text(column)
		if slices.Contains([]string{"type", "option", "barrier_type"}, column) {
			labels[column] = strings.ToLower(labels[column])
		}
	}
	return labels
}

func (j *jobReader) checkLabels(rows []*input.Record) error {
	for _, column := range j.Request.TotalsBy {
		filled := slices.ContainsFunc(rows, func(row *input.Record) bool { return row.Has(column) })
		implied := column == valuation.ByUnderlying && j.Named
		if len(rows) > 0 && !filled && !implied {
			return fault.Place{File: rows[0].File}.Wrap(fault.In("totals", "no trade has a value under %q", fault.Excerpt(column)))
		}
	}
	return nil
}
