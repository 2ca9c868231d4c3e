package sim_test

import (
	"context"
	"fmt"
	"log"
	"sync/atomic"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// This counts the steps that a book takes.
func ExampleWrap() {
	host, err := cpu.New(cpu.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var steps atomic.Int64
	counted := sim.Wrap(host, func(ctx context.Context, call sim.Call, run func(context.Context) error) error {
		steps.Add(call.Paths * int64(call.Steps))
		return run(ctx)
	})
	book := pricing.Book{
		Market: market.Market{Spot: 100},
		Model:  models.BlackScholes{Vol: 0.2},
		Trades: []pricing.Trade{{Notional: 1, Product: pricing.Vanilla{Option: market.Call, Strike: 100, Expiry: 1}}},
	}
	if _, err := pricing.Price(context.Background(), counted, book, pricing.Options{Paths: 1000, StepsPerYear: 12}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(steps.Load())
	// Output: 12000
}
