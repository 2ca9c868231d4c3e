package cli

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func execute(t *testing.T, body func(*cobra.Command) error, register func(*cobra.Command), args ...string) (status int, stderr string) {
	t.Helper()
	sub := &cobra.Command{Use: "do", RunE: func(c *cobra.Command, _ []string) error { return body(c) }}
	register(sub)
	root := &cobra.Command{Use: "tool", SilenceErrors: true, SilenceUsage: true}
	root.AddCommand(sub)
	var out, problems strings.Builder
	return Run(t.Context(), root, append([]string{"do"}, args...), &out, &problems), problems.String()
}

func TestTheExitStatusSaysWhoseFaultItWas(t *testing.T) {
	several := fault.Join(errors.New("first\x1b[2J"), errors.New("second"))
	for _, c := range []struct {
		err    error
		status int
		stderr string
	}{
		{nil, 0, ""},
		{Fail(errors.New("no device")), ExitFailed, "tool: no device\n"},
		{several, ExitBadInput, "tool: first\\x1b[2J (the first of 2 errors; lockstep check lists them all)\n"},
	} {
		status, stderr := execute(t, func(*cobra.Command) error { return c.err }, RegisterStrict)
		assert.Equal(t, c.status, status)
		assert.Equal(t, c.stderr, stderr)
	}
}

func TestStrictFailsOnAWarningThatIsNotPrintedToo(t *testing.T) {
	warn := func(c *cobra.Command) error {
		Warn(c, []warning.Warning{{Code: "a", Message: "shown"}, {Code: "b", Message: "counted", Folded: true}})
		return nil
	}
	status, stderr := execute(t, warn, RegisterStrict)
	assert.Equal(t, []any{0, "warning: shown\n"}, []any{status, stderr})
	status, stderr = execute(t, warn, RegisterStrict, "--strict")
	assert.Equal(t, ExitFailed, status)
	assert.Contains(t, stderr, "there are warnings: a, b")
}

func TestFlagsBecomeOverrides(t *testing.T) {
	var asks Asks
	var got spec.Overrides
	register := func(c *cobra.Command) {
		asks.Register(c)
		RegisterPaths(c, "")
		RegisterSampling(c)
	}
	read := func(c *cobra.Command) error {
		got = spec.Overrides{Settings: Settings(c)}
		return asks.AddTo(&got, c)
	}
	status, stderr := execute(t, read, register,
		"--greeks=Delta,rho", "--totals=desk,all", "--ladder", "Spot=-5 %, 5%", "--seed", "010", "--control-variates")
	require.Zero(t, status, stderr)
	assert.Equal(t, spec.Overrides{
		Greeks: []valuation.Greek{valuation.Delta, valuation.RhoDomestic, valuation.RhoForeign}, Totals: true, TotalsBy: []string{"desk"},
		Ladders:  []spec.Ladder{{Shock: "spot", Sizes: []string{"-5%", "5%"}}},
		Settings: []spec.Setting{{Key: "seed", Value: "010"}, {Key: "control_variates", Value: "true"}},
	}, got)
	for flag, want := range map[string]string{"--greeks=speed": `"speed" is not one of delta`, "--totals=,": "--totals: is empty"} {
		_, stderr = execute(t, read, register, flag)
		assert.Contains(t, stderr, want)
	}
}

func TestASimulatorThatFailsIsLeftForGoodAndChangesNoBit(t *testing.T) {
	host, calls, reasons := check.Must(OpenCPU("cpu", 1)), 0, 0
	sick := sim.Wrap(host, func(context.Context, sim.Call, func(context.Context) error) error {
		calls++
		return errors.New("the card fell off the bus")
	})
	s := &fallback{first: sick, second: host, notify: func(error) { reasons++ }}
	book := pricing.Book{
		Market: market.Market{Spot: 1}, Model: models.BlackScholes{Vol: 0.1},
		Trades: []pricing.Trade{{Notional: 1, Product: pricing.Vanilla{Option: market.Call, Strike: 1, Expiry: 1}}},
	}
	o := pricing.Options{Paths: 512}
	for range 2 {
		assert.Equal(t, check.Must(pricing.Price(t.Context(), host, book, o)), check.Must(pricing.Price(t.Context(), s, book, o)))
	}
	assert.Equal(t, []int{1, 1}, []int{calls, reasons})
}
