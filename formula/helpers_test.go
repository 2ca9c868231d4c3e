package formula_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

const call, put = market.Call, market.Put

var (
	lognormal, normal = market.VolType{}, market.VolType{Normal: true}
	options           = rapid.SampledFrom([]market.OptionType{call, put})
)

func vanilla(option market.OptionType, strike, expiry float64) formula.European {
	return formula.European{Option: option, Strike: strike, Expiry: expiry}
}

func digital(option market.OptionType, strike, expiry float64) formula.European {
	return formula.European{Option: option, Strike: strike, Expiry: expiry, Digital: true}
}

func outOfTheMoney(forward, strike, expiry float64) formula.European {
	if strike < forward {
		return vanilla(put, strike, expiry)
	}
	return vanilla(call, strike, expiry)
}

// between draws evenly, where rapid's floats would crowd round zero.
func between(t *rapid.T, name string, low, high float64) float64 {
	const steps = 1009
	return low + (high-low)*float64(rapid.IntRange(0, 1<<20).Draw(t, name)*389%(steps+1))/steps
}

func oneOf(t *rapid.T, name string, values ...float64) float64 {
	return rapid.SampledFrom(values).Draw(t, name)
}

func derivative(f func(float64) float64, x, step float64) float64 {
	return (8*(f(x+step)-f(x-step)) - f(x+2*step) + f(x-2*step)) / (12 * step)
}

func integral(f func(float64) float64, nodes int, edges ...float64) (sum float64) {
	for i, to := range edges[1:] {
		sum += quad.Fixed(f, edges[i], to, nodes, nil, 0)
	}
	return sum
}

func errorOf[T any](_ T, err error) error { return err }

func assertField(t *testing.T, name string, err error) {
	t.Helper()
	var field *fault.Field
	if assert.ErrorAs(t, err, &field, name) {
		assert.Equal(t, name, field.Name, "%v", err)
	}
}

func simulate(t *testing.T, model models.Model, forward float64, o pricing.Options, trades ...formula.European) []pricing.Result {
	t.Helper()
	book := pricing.Book{Market: market.Market{Spot: forward}, Model: model}
	for _, e := range trades {
		var product pricing.Product = pricing.Vanilla{Option: e.Option, Strike: e.Strike, Expiry: e.Expiry}
		if e.Digital {
			product = pricing.Digital{Option: e.Option, Strike: e.Strike, Expiry: e.Expiry}
		}
		book.Trades = append(book.Trades, pricing.Trade{Notional: 1, Product: product})
	}
	results := check.Must(pricing.Price(context.Background(), check.Must(cpu.New(cpu.Options{})), book, o))
	for _, r := range results {
		require.NoError(t, r.Err)
	}
	return results
}

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
func normalPDF(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }
