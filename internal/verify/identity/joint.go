package identity

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/joint"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/internal/valuation/script"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// The web has a scenario's own asset, a share, and a pair that leads to another currency.
var web = linkage.New(
	[]currency.Pair{{Name: "own", Currency: "USD"}, {Name: "share", Currency: "USD"}, {Name: "EURUSD", Base: "EUR", Currency: "USD"}},
	[]linkage.Basket{
		{Name: "worst", Kind: joint.Worst, Parts: []linkage.Part{{Asset: "own", Weight: 1}, {Asset: "share", Weight: 0.5}}},
		{Name: "best", Kind: joint.Best, Parts: []linkage.Part{{Asset: "own", Weight: 1}, {Asset: "share", Weight: 0.5}}},
		{Name: "sum", Parts: []linkage.Part{{Asset: "own", Weight: 1}, {Asset: "share", Weight: 0.5}, {Asset: "EURUSD", Weight: -1}}},
	},
	[]linkage.Correlation{
		{First: "own", Second: "share", Value: 0.6}, {First: "own", Second: "EURUSD", Value: -0.3},
		{First: "share", Second: "EURUSD", Value: 0.2},
	},
)

const jointScripts = `
def lead(fixings):
    pay(fixings[-1], max(spot(fixings[0], "share") / 2 - spot(fixings[-1]), 0) + highest(0, fixings[-1]))

def callable(fixings):
    for t in fixings:
        pay(t, 0.05 if spot(t) > 1.08 else 0)
        call(t, 1.02)
    pay(fixings[-1], min(1, spot(fixings[-1])))
`

// jointCase is a book on the web.
type jointCase struct {
	scenario
	options   valuation.Options
	request   valuation.Request
	positions []valuation.Position
}

func on(underlying, quanto string, p trade.Product) valuation.Position {
	return valuation.Position{Trade: valuation.Trade{Notional: 1, Product: p}, Underlying: underlying, Quanto: quanto}
}

func jointCases(all []scenario) (cases []jointCase) {
	named := func(name string) scenario {
		return all[slices.IndexFunc(all, func(s scenario) bool { return s.name == name })]
	}
	put, defs := trade.Vanilla{Option: market.Put, Strike: 1.12, Expiry: 0.1}, must(script.Load(script.Source{Text: jointScripts}))
	lead, callable := trade.NewScripted(defs[0], []any{[]float64{0.03, 0.08}}), trade.NewScripted(defs[1], []any{[]float64{0.04, 0.08, 0.12}})
	book := []valuation.Position{
		on("worst", "", trade.BarrierOption{Vanilla: put, Knock: trade.Knock{Barrier: trade.Down(1.05), In: true}}),
		on("own", "EUR", put),
		on("sum", "", trade.Touch{Expiry: 0.07, Barrier: trade.Up(1.14), PayAtHit: true}),
		on("best", "", lead),
	}
	samplers := []valuation.Options{{Paths: 97}, {Paths: 1030, Sampler: valuation.Sobol}, {Paths: 1026, Antithetic: true}}
	for i, name := range []string{
		"black-scholes", "heston", "sabr-normal", "sabr-lognormal", "sabr-root", "sabr-absorbing", "sabr-free",
		"local-vol", "slv-0", "slv-1", "slv-2",
	} {
		cases = append(cases, jointCase{scenario: named(name), options: samplers[i%3%2], positions: book[:len(book)-min(i/2, 2)]})
	}
	risks := valuation.Request{Greeks: []valuation.Greek{valuation.Delta, valuation.Vega}, CrossGamma: true, ByCorrelation: true}
	var prices valuation.Request
	early := trade.Bermudan{Vanilla: put, Times: []float64{0.04, 0.07}}
	swaption := trade.BermudanSwaption{Swaption: trade.Swaption{Side: market.Call, Rate: 0.01, Leg: shortLeg}, Times: []float64{0.25, 0.75}}
	return append(cases,
		jointCase{named("black-scholes"), valuation.Options{Paths: 1030}, risks, book[:1]},
		jointCase{named("black-scholes"), samplers[1], prices, []valuation.Position{on("best", "", early), on("worst", "", callable)}},
		jointCase{named("heston"), samplers[0], prices, []valuation.Position{on("own", "", early)}},
		jointCase{named("hybrid"), samplers[0], prices, []valuation.Position{on("own", "", callable)}},
		jointCase{named("hull-white"), samplers[2], prices, []valuation.Position{on("own", "", swaption)}},
	)
}

// jointAnswers has a line for each of some trades on several assets, or with early exercise. It takes its models from the scenarios.
func jointAnswers(ctx context.Context, simulator sim.Simulator, bookSize int, all []scenario) (lines []string, err error) {
	share := market.Market{Spot: 2.25, Domestic: curve, Foreign: today.Foreign}
	for i, c := range jointCases(all) {
		c.options.Seed, c.options.StepsPerYear = uint64(i), 24
		for book := range slices.Chunk(c.positions, bookSize) {
			pricer := must(valuation.NewPricer(simulator, c.options))
			pricer.Web = web
			must(0, cmp.Or(
				pricer.SetUnderlying(valuation.Underlying{Name: "own", Market: c.market, Model: c.model, Currency: "USD"}),
				pricer.SetUnderlying(valuation.Underlying{Name: "share", Market: share, Model: models.BlackScholes{Vol: 0.3}, Currency: "USD"}),
				pricer.SetUnderlying(valuation.Underlying{
					Name: "EURUSD", Market: today, Model: models.BlackScholes{Vol: 0.1}, Base: "EUR", Currency: "USD",
				}),
			))
			for k, position := range book {
				position.ID = fmt.Sprint(k)
				pricer.Put(position)
			}
			report, err := pricer.Value(ctx, c.request)
			if err != nil {
				return nil, err
			}
			for _, v := range report.Trades {
				if v.Price.Err != nil {
					return nil, fmt.Errorf("%s: %w", c.name, v.Price.Err)
				}
				lines = append(lines, fmt.Sprintf("joint-%d %s %x %.12x", len(lines), c.name, v.Price.Value, digest(v.Figures)))
			}
		}
	}
	return lines, nil
}
