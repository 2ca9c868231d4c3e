package pricing_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

const call, put = market.Call, market.Put

var (
	inf       = math.Inf(1)
	simulator = check.Must(cpu.New(cpu.Options{}))
)

func bookOf(m market.Market, model models.Model, products ...pricing.Product) pricing.Book {
	book := pricing.Book{Market: m, Model: model}
	for _, p := range products {
		book.Trades = append(book.Trades, pricing.Trade{Notional: 1, Product: p})
	}
	return book
}

func price(m market.Market, model models.Model, o pricing.Options, products ...pricing.Product) []pricing.Result {
	return check.Must(pricing.Price(context.Background(), simulator, bookOf(m, model, products...), o))
}

// known is a product and its price from outside the engine.
type known struct {
	product pricing.Product
	price   float64
}

// assertPrices allows four standard errors and the bias. The bound on the standard error keeps that meaningful.
func assertPrices(t *testing.T, m market.Market, model models.Model, o pricing.Options, bias, largestStdErr float64, cases ...known) {
	t.Helper()
	var products []pricing.Product
	for _, c := range cases {
		products = append(products, c.product)
	}
	for i, r := range price(m, model, o, products...) {
		require.NoError(t, r.Err)
		assert.InDelta(t, cases[i].price, r.Price, 4*r.StdErr+bias+1e-12, "%T%+[1]v", products[i])
		assert.LessOrEqual(t, r.StdErr, largestStdErr, "%T%+[1]v", products[i])
	}
}

func vanilla(option market.OptionType, strike, expiry float64) pricing.Vanilla {
	return pricing.Vanilla{Option: option, Strike: strike, Expiry: expiry}
}

func knockOut(option market.OptionType, strike, expiry float64, barrier pricing.Barrier, rebate float64) pricing.KnockOut {
	return pricing.KnockOut{Option: option, Strike: strike, Expiry: expiry, Barrier: barrier, Rebate: rebate}
}
