package calibrate_test

import (
	"context"
	"fmt"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ExampleSLV() {
	ctx, simulator := context.Background(), must(cpu.New(cpu.Options{}))
	today := market.Market{Spot: 1.0988, Domestic: must(market.FlatCurve(0.005))}
	smile := must(today.SmileFromDeltas(market.DeltaQuote{
		Expiry: 0.5, ATM: 0.104, Wings: []market.Wing{{Delta: 0.25, RiskReversal: -0.011, Strangle: 0.003}},
	}))

	surface := must(calibrate.Surface(today, []market.Smile{smile}, calibrate.SplineSmile))
	local := must(calibrate.LocalVol(surface, calibrate.Bootstrap))
	model := must(calibrate.SLV(ctx, simulator, local, calibrate.SLVOptions{Mixing: new(0.6)}))
	fmt.Println("notices:", len(surface.Notices)+len(local.Notices)+len(model.Notices))

	trade := pricing.Trade{Notional: 100, Product: pricing.NoTouch{Expiry: 0.5, Barrier: pricing.Between(1.02, 1.18)}}
	results := must(pricing.Price(ctx, simulator, pricing.Book{Market: today, Model: model, Trades: []pricing.Trade{trade}}, pricing.Options{}))
	fmt.Printf("%.1f ± %.1f\n", results[0].Price, results[0].StdErr)
	// Output:
	// notices: 0
	// 36.8 ± 0.1
}
