package shard

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// resultsOf returns those that one machine would have given.
func resultsOf(book *recipe.Book, underlyings []*recipe.Underlying, valued *valuation.Report) *result.Prices {
	prices := result.Prices{
		Trades: make([]result.Trade, len(valued.Trades)), Scenarios: book.Scenarios, Currency: book.Currency, Confidences: book.Confidences,
		Options: valuation.Options{Paths: book.Paths, Seed: book.Seed, Antithetic: book.Antithetic, Controls: book.Controls},
	}
	result.DropFixedVols(valued)
	if book.Sobol {
		prices.Options.Sampler = valuation.Sobol
	}
	if book.Single {
		prices.Options.Precision = valuation.Single
	}
	places, buckets := make([]string, len(valued.Trades)), map[string]result.Buckets{}
	for i, u := range underlyings {
		own := result.Buckets{Tenors: u.Tenors, Parameters: u.Parameters}
		for _, q := range u.Quotes {
			own.Quotes = append(own.Quotes, quote.Name{Expiry: q.Expiry, Quote: q.Name})
		}
		if !book.Joint || i < len(underlyings)-1 {
			buckets[u.Name] = own
		}
		for _, row := range u.Rows {
			prices.Trades[row.Index], places[row.Index] = tradeOf(row, valued.Trades[row.Index], own), row.Place
		}
	}
	for _, total := range valued.Totals {
		prices.Totals = append(prices.Totals, result.Total{Total: total, Buckets: buckets[total.Underlying]})
	}
	placeAndID := func(row int) (string, string) { return places[row], prices.Trades[row].ID }
	cautions := recipe.Warnings(cautionsOf(underlyings, prices.Trades), placeAndID)
	prices.Warnings = slices.Concat(book.Warnings, calibrationWarnings(book, underlyings), cautions, book.LastWarnings)
	return &prices
}

// calibrationWarnings puts those of the joint trades' refits among their underlyings' own.
func calibrationWarnings(book *recipe.Book, underlyings []*recipe.Underlying) (all []warning.Warning) {
	refits := map[string][]warning.Warning{}
	if last := len(underlyings) - 1; book.Joint {
		for _, w := range underlyings[last].Warnings {
			refits[w.Refit.Underlying] = append(refits[w.Refit.Underlying], w)
		}
		underlyings = underlyings[:last]
	}
	for _, u := range underlyings {
		for _, w := range u.Warnings {
			if w.Refit.Move == "" {
				all = append(all, w)
			} else {
				refits[u.Name] = append(refits[u.Name], w)
			}
		}
		all = append(all, warning.OfEachRefit(refits[u.Name])...)
	}
	return all
}

func tradeOf(row recipe.Row, v valuation.Valuation, buckets result.Buckets) result.Trade {
	t := result.Trade{Valuation: v, Buckets: buckets}
	switch t.Underlying = row.Underlying; {
	case v.Price.Err == nil:
		t.Expired, t.Styles = row.Expired, result.InStyles(v.Price, row.Styles)
		if gap := row.Gap; gap != nil && gap.Error != "" {
			t.ExerciseGap = &valuation.Estimate{Err: errors.New(gap.Error)}
		} else if gap != nil {
			t.ExerciseGap = &valuation.Estimate{Value: gap.Value, StdErr: gap.StdErr}
		}
	case errors.Is(v.Price.Err, fault.ErrOverflow) || row.Error == "":
		t.Price.Err = fmt.Errorf("%s: %w", row.Place, v.Price.Err)
	default:
		t.Price.Err = errors.New(row.Error)
	}
	return t
}

// cautionsOf joins those of the underlyings, and keeps the rows to which they have turned out to apply.
// The last are those that only the sums can show.
func cautionsOf(underlyings []*recipe.Underlying, trades []result.Trade) []recipe.Caution {
	type kind struct{ code, message string }
	var order []kind
	messages := map[kind]map[int]string{}
	note := func(k kind, row int, message string) {
		if messages[k] == nil {
			order, messages[k] = append(order, k), map[int]string{}
		}
		if row >= 0 {
			messages[k][row] = message
		}
	}
	for _, u := range underlyings {
		for _, c := range u.Cautions {
			k := kind{c.Code, c.Message}
			note(k, -1, "")
			for i, row := range c.Rows {
				if price := trades[row].Price; price.Err == nil && (!c.IfExact || price.StdErr == 0) {
					note(k, row, c.MessageOf(i))
				}
			}
		}
	}
	for row, t := range trades {
		for _, w := range t.Warnings {
			note(kind{code: w.Code}, row, w.Message)
		}
	}
	all := make([]recipe.Caution, len(order))
	for i, k := range order {
		all[i] = recipe.Caution{Code: k.code, Rows: slices.Sorted(maps.Keys(messages[k]))}
		for _, row := range all[i].Rows {
			all[i].Own = append(all[i].Own, messages[k][row])
		}
	}
	return all
}
