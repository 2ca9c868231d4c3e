package job

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/fault"
	"github.com/lockstep-mc/lockstep/internal/input"
	"github.com/lockstep-mc/lockstep/internal/timegrid"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// Book is a job's trades, each with the row it came from. A row that could not be read has no product.
type Book struct {
	job      *Job
	rows     []*input.Record
	trades   []pricing.Trade
	expiries []float64
}

// Book reads the trades of the file at path, or the job's own if path is empty.
func (j *Job) Book(path string) (*Book, error) {
	rows, err := j.tradeRows(path)
	if err != nil {
		return nil, err
	}
	b := &Book{job: j, rows: rows}
	firstUse := map[string]input.Place{}
	for _, row := range rows {
		reader := tradeReader{Record: row, job: j}
		trade := reader.trade()
		if first, used := firstUse[trade.ID]; used {
			row.Fail(fault.In("id", "%q is already used at %s", input.Excerpt(trade.ID), first))
		} else {
			firstUse[trade.ID] = row.Place
		}
		if row.Err() != nil {
			trade.Product = nil
		} else if reader.expiry > 0 && fault.Time("expiry", reader.expiry) == nil {
			j.horizon = max(j.horizon, reader.expiry, timegrid.UsualStep)
		}
		b.trades, b.expiries = append(b.trades, trade), append(b.expiries, reader.expiry)
	}
	if len(rows) == 0 {
		j.warn(j.top, "trades", "there are none")
	}
	return b, nil
}

func (j *Job) tradeRows(path string) ([]*input.Record, error) {
	onRates := func(rows []*input.Record) bool { return slices.ContainsFunc(rows, isRateTrade) }
	if path == "" {
		return j.tableOfEither(j.top, "trades", tradeColumns, rateTradeColumns, onRates)
	}
	data, err := input.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return j.parseEither(path, data, tradeColumns, rateTradeColumns, onRates)
}

func (b *Book) priced() pricing.Book {
	return pricing.Book{Market: b.job.Market, Model: b.job.Model, Trades: b.trades}
}

func (b *Book) locate(results []pricing.Result) {
	for i := range results {
		b.rows[i].Fail(results[i].Err)
		results[i].Err = b.rows[i].Err()
	}
}

// Formula prices the book by closed forms. It also returns the hedge of each bond option, by its place in the book.
func (b *Book) Formula() (results []pricing.Result, hedges map[int][]pricing.Holding, err error) {
	results, err = pricing.Formula(b.priced())
	b.locate(results)
	model, _ := b.job.Model.(*models.HullWhite)
	if fit, is := b.job.Model.(*calibrate.HullWhiteFit); is {
		model = fit.HullWhite
	}
	hedges = map[int][]pricing.Holding{}
	for i, r := range results {
		if option, is := b.trades[i].Product.(pricing.BondOption); is && r.Err == nil {
			hedges[i], _ = pricing.Hedge(b.job.Market, model, option) // it has a price, and so a hedge
			for k := range hedges[i] {
				hedges[i][k].Units *= b.trades[i].Notional
			}
		}
	}
	return results, hedges, err
}

// Price prices the book. Each trade's error names its file and line, and the warnings are about the results.
func (b *Book) Price(ctx context.Context, simulator sim.Simulator) (results []pricing.Result, warnings []string, err error) {
	results, err = pricing.Price(ctx, simulator, b.priced(), b.job.Options)
	b.locate(results)
	caution := func(message string, applies func(i int) bool) {
		var rows []int
		for i, r := range results {
			if r.Err == nil && r.Paths > 0 && applies(i) {
				rows = append(rows, i)
			}
		}
		if len(rows) > 0 {
			warnings = append(warnings, b.name(rows)+": "+message)
		}
	}
	for _, message := range []string{extendedWarning, unchosenWarning, horizonWarning} {
		caution(message, func(i int) bool { return b.job.beyondFit(b.expiries[i]) == message })
	}
	strained := map[float64]bool{}
	caution(strainWarning, func(i int) bool {
		if _, known := strained[b.expiries[i]]; !known {
			strained[b.expiries[i]] = b.job.strainsHagan(b.expiries[i])
		}
		return strained[b.expiries[i]]
	})
	caution("every path paid the same, so a standard error of 0 may hide a rare outcome", func(i int) bool {
		return results[i].StdErr == 0 && b.trades[i].Notional != 0
	})
	return results, warnings, err
}

func (b *Book) name(rows []int) string {
	name := fmt.Sprintf("%s: %s", b.rows[rows[0]].Place, input.Excerpt(b.trades[rows[0]].ID))
	if len(rows) > 1 {
		name += fmt.Sprintf(" and %d more", len(rows)-1)
	}
	return name
}

// withNegativeStrike adds, to the refusal of a spot that is too low for lognormal vols, a trade that needs others too.
func (j *Job) withNegativeStrike(err error) error {
	if field, ok := errors.AsType[*fault.Field](err); !ok || field.Name != "spot" || j.Market.Spot > 0 {
		return err
	}
	rows, _ := j.tradeRows("")
	for _, row := range rows {
		if row.NumberOr("strike", 0) < 0 {
			return fmt.Errorf("%w; trade %q at %s needs them too, for its strike of %s", err, input.Excerpt(row.Text("id")), row.Place, row.Text("strike"))
		}
	}
	return err
}
