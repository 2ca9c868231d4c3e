// Package check holds what the tests of several packages share.
package check

import (
	"flag"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/market"
)

// Thorough reports whether LOCKSTEP_TESTS=all asks for the long runs too, as it does in CI.
func Thorough() bool { return os.Getenv("LOCKSTEP_TESTS") == "all" }

// Heavy skips a test that needs many paths or a fine grid, unless the run is thorough.
func Heavy(t *testing.T) {
	t.Helper()
	if !Thorough() {
		t.Skip("it is heavy; set LOCKSTEP_TESTS=all")
	}
}

// Property runs a property test from a fixed seed, unless -rapid.seed gives another. It takes rapid's 100 cases in a
// thorough run, and otherwise the first 20 of them, unless -rapid.checks gives another number.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		require.NoError(t, flag.Set("rapid.seed", "1"))
	}
	if checks := flag.Lookup("rapid.checks"); !Thorough() && checks.Value.String() == checks.DefValue {
		require.NoError(t, flag.Set("rapid.checks", "20"))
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
