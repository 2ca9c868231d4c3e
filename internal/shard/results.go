package shard

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/recipe"
	"github.com/lockstep-mc/lockstep/internal/report"
	"github.com/lockstep-mc/lockstep/pricing"
)

// Results are those that one machine would have given.
type Results struct {
	Prices   report.Prices
	Warnings []string
}

func resultsOf(book *recipe.Book, underlyings []*recipe.Underlying, valued *pricing.Report) *Results {
	prices := report.Prices{
		Trades: make([]report.Trade, len(valued.Trades)), Scenarios: book.Scenarios, Currency: book.Currency,
		Options: pricing.Options{Paths: book.Paths, Seed: book.Seed, Antithetic: book.Antithetic, Controls: book.Controls},
	}
	if book.Sobol {
		prices.Options.Sampler = pricing.Sobol
	}
	warnings, places, quotes := book.Warnings, make([]string, len(valued.Trades)), map[string][]report.QuoteName{}
	for _, u := range underlyings {
		for _, q := range u.Quotes {
			quotes[u.Name] = append(quotes[u.Name], report.QuoteName{Expiry: q.Expiry, Quote: q.Name})
		}
		for _, row := range u.Rows {
			prices.Trades[row.Index], places[row.Index] = tradeOf(row, valued.Trades[row.Index], quotes[u.Name]), row.Place
		}
		warnings = append(warnings, u.Warnings...)
	}
	for _, total := range valued.Totals {
		prices.Totals = append(prices.Totals, report.Total{Total: total, Quotes: quotes[total.Underlying]})
	}
	cautions := recipe.Warnings(cautionsOf(underlyings, prices.Trades), func(row int) (string, string) { return places[row], prices.Trades[row].ID })
	return &Results{prices, slices.Concat(warnings, cautions, book.LastWarnings)}
}

func tradeOf(row recipe.Row, v pricing.Valuation, quotes []report.QuoteName) report.Trade {
	t := report.Trade{Valuation: v, Quotes: quotes}
	switch t.Underlying = row.Underlying; {
	case v.Price.Err == nil:
		t.Expired, t.Styles = row.Expired, report.InStyles(v.Price, row.Styles)
	case errors.Is(v.Price.Err, recipe.ErrOverflow) || row.Error == "":
		t.Price.Err = fmt.Errorf("%s: %w", row.Place, v.Price.Err)
	default:
		t.Price.Err = errors.New(row.Error)
	}
	return t
}

// cautionsOf joins those of the underlyings, and keeps the rows to which they have turned out to apply.
func cautionsOf(underlyings []*recipe.Underlying, trades []report.Trade) (all []recipe.Caution) {
	places := map[string]int{}
	for _, u := range underlyings {
		for _, c := range u.Cautions {
			place, known := places[c.Message]
			if !known {
				place, places[c.Message], all = len(all), len(all), append(all, recipe.Caution{Message: c.Message})
			}
			for _, row := range c.Rows {
				if price := trades[row].Price; price.Err == nil && (!c.IfExact || price.StdErr == 0) {
					all[place].Rows = append(all[place].Rows, row)
				}
			}
		}
	}
	for _, c := range all {
		slices.Sort(c.Rows)
	}
	return all
}
