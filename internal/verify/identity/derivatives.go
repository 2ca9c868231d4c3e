package identity

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// tilted is a model whose leverage has a slope of its own.
func tilted(slope, xi float64) models.Model {
	slice := leverage.Tabulate(1, leverage.Range{Low: -0.5, High: 0.5}, func(x float64) float64 { return 0.2 + float64(x*(slope+x)) })
	slice.LongestStep = 1
	base := models.ExpOU{Kappa: 1, Xi: xi, Rho: -0.3}
	return models.SLV{Base: base, Mixing: 1, Leverage: &leverage.Function{Slices: []leverage.Slice{slice}}}
}

// derivativeAnswers has a line for the risks of each of some trades, and one for those of their total by a sweep back.
func derivativeAnswers(ctx context.Context, simulator sim.Simulator, bookSize int) (lines []string, err error) {
	const size = 1e-6
	nudged := []models.Model{tilted(size, 0.5), tilted(-size, 0.5), tilted(0, 0.5+size)}
	smile := valuation.Underlying{Market: today, Model: tilted(0, 0.5), Vols: &valuation.Vols{
		Typical: 0.2, Quotes: []string{"up", "down", "xi"},
		Refit: func(context.Context, sim.Simulator, int, float64) (models.Model, error) { return nil, nil },
		Nudge: func(_ context.Context, _ sim.Simulator, place int, _ bool) ([]valuation.Nudge, error) {
			return []valuation.Nudge{{Model: &nudged[place], Weight: 1 / size}}, nil
		},
	}}
	onSpot := []trade.Product{
		trade.BarrierOption{Vanilla: trade.Vanilla{Option: market.Call, Strike: 1.08, Expiry: 0.05}, Knock: trade.Knock{Barrier: trade.Up(1.2)}},
		trade.Touch{Expiry: 0.06, Barrier: trade.Down(1.06), PayAtHit: true},
	}
	rates := valuation.Underlying{
		Market: market.Market{Domestic: today.Domestic}, Model: &models.HullWhite{Sigma: []models.SigmaPiece{{End: 1, Sigma: 0.02}}},
	}
	capped := trade.Cap{
		Option: market.Call, Leg: market.Leg{Start: 0.5, Maturity: 1.5, Frequency: 2}, Strike: 0.01, Knock: trade.Knock{Barrier: trade.Up(0.06)},
	}
	risks := valuation.Request{Greeks: []valuation.Greek{valuation.RhoDomestic, valuation.RhoForeign}, VegaByQuote: true}
	pooled := risks
	pooled.Totals, pooled.TotalsAlone = true, true

	note := func(u valuation.Underlying, r valuation.Request, book ...trade.Product) {
		pricer := must(valuation.NewPricer(simulator, valuation.Options{Paths: 1030, Seed: 8, StepsPerYear: 1}))
		must(0, pricer.SetUnderlying(u))
		for i, product := range book {
			pricer.Put(valuation.Position{Trade: valuation.Trade{ID: fmt.Sprint(i), Notional: 1, Product: product}})
		}
		report, failed := pricer.Value(ctx, r)
		for i := 0; failed == nil && i < len(book); i++ {
			figures := report.Trades[i].Figures
			if r.TotalsAlone {
				figures, i = report.Totals[0].Figures, len(book)
			}
			rho := figures.Greeks[valuation.RhoDomestic]
			lines = append(lines, fmt.Sprintf("derivative-%d %x %.12x", len(lines), rho.Value, digest(figures)))
			failed = rho.Err
		}
		if failed != nil {
			err = failed
		}
	}
	for book := range slices.Chunk(onSpot, bookSize) {
		note(smile, risks, book...)
	}
	note(smile, pooled, onSpot...)
	note(rates, risks, capped)
	return lines, err
}
