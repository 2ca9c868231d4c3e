package calibrate_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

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
	book := pricing.Book{Market: today, Model: model, Trades: []pricing.Trade{trade}}
	results := must(pricing.Price(ctx, simulator, book, pricing.Options{}))
	fmt.Printf("%.1f ± %.1f\n", results[0].Price, results[0].StdErr)
	// Output:
	// notices: 0
	// 36.8 ± 0.1
}

func ExampleSave() {
	today := market.Market{Spot: 100}
	quotes := []market.Quote{{Strike: 90, Vol: 0.22}, {Strike: 100, Vol: 0.2}, {Strike: 110, Vol: 0.19}}
	smile, err := today.SmileFromStrikes(1, market.VolType{}, quotes)
	if err != nil {
		log.Fatal(err)
	}
	smiles := []market.Smile{smile}
	fit, err := calibrate.SABR(today, smiles, calibrate.SABROptions{Beta: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := calibrate.Save(&file, fit, today, smiles); err != nil {
		log.Fatal(err)
	}

	model, notices, err := calibrate.Load(&file, market.Market{Spot: 101})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%T\n%s: %s\n", model, notices[0].Code, notices[0].Text)
	// Output:
	// *calibrate.SABRFit
	// stale-model: the model was calibrated at a spot of 100, not 101, so it may not give today's quotes back
}
