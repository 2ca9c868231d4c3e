package desk

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// joining puts a setup's trades among several underlyings. In its sections, OWN stands for the setup's market and model.
type joining struct{ sections, columns string }

func asset(currency string, m model) string {
	return row("currency: %s, market: {spot: %v, domestic: %v, foreign: %v}, model: {type: black-scholes, vol: %v}",
		currency, m.Spot, m.Rate, m.Yield, m.Vol)
}

// prices is run with all that a joint trade has.
func (s setup) prices(t require.TestingT, folder string, with spec.Overrides, trades ...string) result.Prices {
	r, warnings, err := run.Open(s.write(t, folder, trades...), with)
	require.NoError(t, err)
	prices, err := r.Price(context.Background(), host)
	require.NoError(t, err)
	prices.Warnings = slices.Concat(warnings, r.TakeWarnings())
	return prices
}

// agree holds two estimates against each other, as if they were independent.
func (m misses) agree(got, want valuation.Estimate, bias float64, what ...any) {
	m.t.Helper()
	if assert.NoError(m.t, want.Err, "%v", what) {
		m.add(pricing.Estimate{Value: got.Value, StdErr: math.Hypot(got.StdErr, want.StdErr), Err: got.Err}, want.Value, bias, what...)
	}
}

func inCash(all []known) []known {
	return slices.DeleteFunc(all, func(k known) bool { return strings.Contains(k.trade, "payout: foreign") })
}

func byAsset(t *testing.T, f valuation.Figures, name, asset, with string) valuation.Estimate {
	t.Helper()
	i := slices.IndexFunc(f.ByAsset, func(r valuation.AssetRisk) bool { return r.Name == name && r.Asset == asset && r.With == with })
	require.GreaterOrEqual(t, i, 0, "there is no %s of %s %s", name, asset, with)
	return f.ByAsset[i].Estimate
}
