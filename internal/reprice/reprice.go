// Package reprice measures a model's implied volatilities as a user would, by pricing vanillas.
package reprice

import (
	"context"
	"errors"
	"fmt"

	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// Vol is an implied volatility and its standard error, or why there is none.
type Vol struct {
	Value, StdErr float64
	Err           error
}

// Quotes returns the model's vol at each quote of each smile, from the option that is out of the money.
func Quotes(ctx context.Context, simulator sim.Simulator, m market.Market, model models.Model, smiles []market.Smile, o pricing.Options) ([][]Vol, error) {
	book := pricing.Book{Market: m, Model: model}
	for _, s := range smiles {
		for _, q := range s.Quotes() {
			option := pricing.Vanilla{Option: market.Call, Strike: q.Strike, Expiry: s.Expiry()}
			if q.Strike < s.Forward() {
				option.Option = market.Put
			}
			book.Trades = append(book.Trades, pricing.Trade{Notional: 1 / m.Domestic.Discount(s.Expiry()), Product: option})
		}
	}
	results, err := pricing.Price(ctx, simulator, book, o)
	if err != nil {
		return nil, err
	}
	vols, next := make([][]Vol, len(smiles)), 0
	for i, s := range smiles {
		for range s.Quotes() {
			vols[i] = append(vols[i], volOf(s, book.Trades[next].Product.(pricing.Vanilla), results[next]))
			next++
		}
	}
	return vols, nil
}

func volOf(s market.Smile, v pricing.Vanilla, r pricing.Result) Vol {
	if r.Err != nil {
		return Vol{Err: fmt.Errorf("it cannot be repriced: %w", r.Err)}
	}
	implied := func(price float64) float64 {
		vol, _ := s.VolType().ImpliedVol(v.Option, s.Forward(), v.Strike, v.Expiry, price) // zero if there is none
		return vol
	}
	low, high := implied(r.Price-r.StdErr), implied(r.Price+r.StdErr)
	if r.Price < 2*r.StdErr || low == 0 || high == 0 {
		return Vol{Err: errors.New("too few paths reach this strike to measure its vol")}
	}
	return Vol{Value: implied(r.Price), StdErr: (high - low) / 2}
}
