package job

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/model/stored"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// SavedModel returns the contents of a file from which a job gets this one's calibrated model.
func (j *Job) SavedModel() ([]byte, error) {
	model, err := calibrate.Store(j.Model)
	if err != nil {
		return nil, err
	}
	calibratedOn := j.storedMarket()
	if j.fitted.saved {
		calibratedOn = j.fitted.market
	}
	file := stored.File{Market: calibratedOn, Model: model}
	for _, w := range j.fitWarnings {
		file.Warnings, file.Codes = append(file.Warnings, w.Message), append(file.Codes, w.Code)
	}
	return file.Encode()
}

func (j *Job) storedMarket() stored.Market {
	hash := func(values ...any) string { return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, values...))) }
	var discounts []float64
	for _, t := range j.fitted.expiries {
		discounts = append(discounts, j.Market.Domestic.Discount(t), j.Market.Foreign.Discount(t))
		if j.Market.Settlement != nil {
			discounts = append(discounts, j.Market.Settlement.Delivery(t))
		}
	}
	m := stored.Market{
		Spot: j.Market.Spot, Expiries: j.fitted.expiries, FlatVol: j.fitted.flat, Coterminal: j.coterminal,
		Curves: hash(discounts), Dividends: hash(j.Market.Dividends.Payments()),
	}
	if !j.calendar.Today.IsZero() {
		m.ValuationDate = j.calendar.Today.Format(time.DateOnly)
	}
	if j.vols != nil && len(j.vols.smiles) > 0 {
		var quotes []string
		for _, s := range j.vols.smiles {
			quotes = append(quotes, fmt.Sprint(s.Expiry(), s.VolType(), s.Quotes()))
		}
		slices.Sort(quotes)
		m.Quotes = hash(quotes)
	}
	return m
}

func (j *Job) readSavedModel(path string, data []byte) error {
	file, err := stored.Decode(path, data)
	if err != nil {
		return err
	}
	if j.Model, err = calibrate.Restore(file.Model, j.Market); err == nil {
		err = j.Model.Check(j.Market)
	}
	if onRates := file.Model.HullWhite != nil || file.Model.RateSABR != nil; err == nil && onRates == j.hasSpot {
		err = errors.New("a model of rates needs a market with no spot, and any other a market with one")
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	j.fitted = &fitted{expiries: file.Market.Expiries, flat: file.Market.FlatVol, saved: true, market: file.Market}
	for i, message := range file.Warnings {
		code := warning.Uncoded
		if i < len(file.Codes) {
			code = file.Codes[i]
		}
		j.fitWarnings = append(j.fitWarnings, warning.Warning{Code: code, Message: message})
		j.Warnings = append(j.Warnings, warning.New(code, "%s: when it was calibrated: %s", path, message))
	}
	if j.vols != nil && file.Model.HullWhite != nil && file.Market.Coterminal > 0 {
		if kept := j.vols.coterminal(file.Market.Coterminal); len(kept.smiles) > 0 {
			j.vols = kept
		}
	}
	if change := changeBetween(file.Market, j.storedMarket()); change != "" {
		j.Warnings = append(j.Warnings, warning.New(warning.StaleModel, "%s: the model was calibrated %s, so it may not give today's quotes back", path, change))
	}
	if file.Engine != program.Engine {
		j.Warnings = append(j.Warnings, warning.New(warning.StaleModel, "%s: the model was saved by engine %s, and this is %s, so prices may differ from that engine's", path, input.Excerpt(file.Engine), program.Engine))
	}
	return nil
}

// changeBetween describes the first difference between a saved model's market and the job's.
func changeBetween(then, now stored.Market) string {
	switch {
	case then.ValuationDate != now.ValuationDate && then.ValuationDate != "" && now.ValuationDate != "":
		return fmt.Sprintf("on %s, not %s", input.Excerpt(then.ValuationDate), now.ValuationDate)
	case then.Spot != now.Spot:
		return fmt.Sprintf("at a spot of %v, not %v", then.Spot, now.Spot)
	case then.Curves != now.Curves:
		return "on other curves"
	case then.Dividends != now.Dividends:
		return "with other dividends"
	case then.Quotes != now.Quotes && now.Quotes != "":
		return "to other vols"
	}
	return ""
}
