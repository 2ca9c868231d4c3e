package identity

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/script"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

const scripts = `
def returns(fixings):
    squares, capped, last = 0, 0, spot(0)
    for t in fixings:
        squares += log(spot(t) / last) * log(spot(t) / last)
        capped += min(spot(t) / last - 1, 0.02)
        last = spot(t)
    pay(fixings[-1], sqrt(squares) + exp(capped))

def note(fixings):
    for t in fixings:
        if spot(t) >= 1.15:
            pay(t, 1.01)
            return
        if spot(t) >= 1.08:
            pay(t, 0.01)
    pay(fixings[-1], max(spot(fixings[-1]), 1 if spot(fixings[0]) > 1.1 else 0.9))

def windows(fixings):
    pay(40 / 365, (highest(8 / 365, 30 / 365) - lowest(20 / 365, 40 / 365)) * bond(30 / 365, 2))
`

func deskProducts() []trade.Product {
	call := trade.Vanilla{Option: market.Call, Strike: 1.08, Expiry: 0.1}
	window := trade.Up(1.15).Window(6.0/365, 30.0/365)
	products := []trade.Product{
		trade.KIKO{Vanilla: call, Barrier: trade.Between(1.07, 1.25), Ends: trade.UpperEnds},
		trade.InKind{Product: trade.BarrierDigital{Digital: trade.Digital(call), Knock: trade.Knock{Barrier: window}}},
		trade.InKind{Product: trade.Touch{Expiry: 0.1, Barrier: window, PayAtHit: true}},
	}
	for _, def := range must(script.Load(script.Source{Text: scripts})) {
		products = append(products, trade.NewScripted(def, []any{[]float64{0.031, 0.062, 0.1}}))
	}
	return products
}

// deskAnswers is riskAnswers for the products that only a job can name.
func deskAnswers(ctx context.Context, simulator sim.Simulator, bookSize int) (lines []string, err error) {
	rate := &models.HullWhite{MeanReversion: 0.1, Sigma: []models.SigmaPiece{{End: 1, Sigma: 0.02}}}
	for name, model := range []models.Model{models.BlackScholes{Vol: 0.21}, models.Hybrid{Domestic: rate, Foreign: rate, Vol: 0.21}} {
		for book := range slices.Chunk(deskProducts(), bookSize) {
			pricer := must(valuation.NewPricer(simulator, valuation.Options{Paths: 1030, Seed: 5}))
			must(0, pricer.SetUnderlying(valuation.Underlying{Market: today, Model: model}))
			for i, product := range book {
				pricer.Put(valuation.Position{Trade: valuation.Trade{ID: fmt.Sprint(i), Notional: 1, Product: product}})
			}
			report, err := pricer.Value(ctx, valuation.Request{Greeks: []valuation.Greek{valuation.Theta}})
			if err != nil {
				return nil, err
			}
			for _, v := range report.Trades {
				if v.Price.Err != nil {
					return nil, v.Price.Err
				}
				lines = append(lines, fmt.Sprintf("desk-%d trade-%d %x %.12x", name, len(lines), v.Price.Value, digest(v.Figures)))
			}
		}
	}
	return lines, nil
}
