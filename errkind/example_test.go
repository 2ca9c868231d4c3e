package errkind_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/lockstep-mc/lockstep/errkind"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

func Example() {
	results, err := pricing.Formula(pricing.Book{
		Market: market.Market{Spot: 100},
		Model:  models.BlackScholes{Vol: 0.2},
		Trades: []pricing.Trade{
			{ID: "running", Notional: 1, Product: pricing.Asian{Option: market.Call, Strike: 100, Expiry: 1, Fixings: []float64{-0.5, 1}}},
			{ID: "negative", Notional: 1, Product: pricing.Vanilla{Option: market.Call, Strike: -1, Expiry: 1}},
			{ID: "accrual", Notional: 1, Product: pricing.RangeAccrual{Upper: 110, Coupon: 1, Expiry: 1, Fixings: []float64{1}}},
			{ID: "huge", Notional: 1e308, Product: pricing.Vanilla{Option: market.Call, Strike: 1, Expiry: 1}},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range results {
		switch {
		case errors.Is(r.Err, errkind.ErrMissingFixing):
			fmt.Println(r.ID, "needs a history")
		case errors.Is(r.Err, errkind.ErrBadInput):
			fmt.Println(r.ID, "has a bad", errkind.PlaceOf(r.Err).Field)
		case errors.Is(r.Err, errors.ErrUnsupported):
			fmt.Println(r.ID, "needs a simulation")
		case errors.Is(r.Err, errkind.ErrOverflow):
			fmt.Println(r.ID, "is too large")
		}
	}
	// Output:
	// running needs a history
	// negative has a bad strike
	// accrual needs a simulation
	// huge is too large
}
