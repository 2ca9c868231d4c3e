// Package check holds what the tests of several packages share.
package check

import (
	"flag"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/market"
)

// Property runs a property test from a fixed seed, unless -rapid.seed gives another.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		require.NoError(t, flag.Set("rapid.seed", "1"))
	}
	rapid.Check(t, property)
}

// Must returns a value that a test needs in order to start, and panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Market returns a market with flat curves.
func Market(spot, rate, yield float64) market.Market {
	return market.Market{Spot: spot, Domestic: Must(market.FlatCurve(rate)), Foreign: Must(market.FlatCurve(yield))}
}
