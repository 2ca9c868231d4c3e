package sweep

import (
	"cmp"
	"flag"
	"math"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	cases     = flag.Int("cases", 0, "run this many cases of each property, and go on past a miss")
	firstCase = flag.Int("first", 0, "the number of the first of those cases")
	simulator = check.Must(cpu.New(cpu.Options{Threads: 1}))
	options   = pricing.Options{Paths: 1 << 16, Sampler: pricing.Sobol, Seed: 1}
)

// sweep runs a property on drawn deals. Each number gives one deal, whatever came before it.
func sweep(t *testing.T, quick int, property func(*testing.T, deal)) {
	t.Helper()
	if !check.Thorough() {
		quick /= 20
	}
	if cmp.Or(*cases, quick) == 0 {
		check.Heavy(t)
	}
	for number := *firstCase; number < *firstCase+cmp.Or(*cases, quick); number++ {
		t.Run(strconv.Itoa(number), func(t *testing.T) {
			t.Parallel()
			d := deals(number).Example(number)
			t.Cleanup(func() {
				if t.Failed() {
					t.Logf("%+v", d)
				}
			})
			property(t, d)
		})
	}
}

// value prices a unit of each product. It skips a deal that is refused at a stated limit, and one whose warnings say
// that its figures are not to be trusted.
func value(t *testing.T, u pricing.Underlying, r pricing.Request, trades ...pricing.Trade) []pricing.Valuation {
	t.Helper()
	pricer := check.Must(pricing.NewPricer(simulator, options))
	require.NoError(t, pricer.SetUnderlying(u))
	for i, trade := range trades {
		trade.ID = strconv.Itoa(i)
		pricer.Put(pricing.Position{Trade: trade})
	}
	report := check.Must(pricer.Value(t.Context(), r))
	for _, v := range report.Trades {
		skipAtLimit(t, v.Price.Err)
		require.NoError(t, v.Price.Err)
		if slices.ContainsFunc(v.Warnings, func(w pricing.Warning) bool { return w.Code == warning.HeavyTail }) {
			t.Skip("heavy tail")
		}
	}
	return report.Trades
}

var statedLimit = regexp.MustCompile(`out of this model's range|the value of the cash dividends to come|` +
	`too heavy a tail|for the PDE|the PDE allows|the PDE would need`)

func skipAtLimit(t *testing.T, err error) {
	t.Helper()
	if err != nil && statedLimit.MatchString(err.Error()) {
		t.Skip(err)
	}
}

func unit(p pricing.Product) pricing.Trade { return pricing.Trade{Notional: 1, Product: p} }

// sum adds multiples of estimates. Their errors add too, since they may share paths.
func sum(weights []float64, parts ...pricing.Estimate) (total pricing.Estimate) {
	for i, e := range parts {
		total.Value += weights[i] * e.Value
		total.StdErr += math.Abs(weights[i]) * e.StdErr
		total.Err = cmp.Or(total.Err, e.Err)
	}
	return total
}

func times(weight float64, e pricing.Estimate) pricing.Estimate { return sum([]float64{weight}, e) }

// allowance is a share of the figure, and a share of the size that such figures have.
type allowance struct{ own, typical float64 }

// These are the biases that docs/validation.md states.
var (
	priceBias = allowance{0.002, 0.0003}
	greekBias = allowance{0.02, 0.003}
)

// agree allows five standard errors, since those come from 32 blocks and the sweep makes many comparisons.
func agree(t *testing.T, what any, want, got pricing.Estimate, bias allowance, typical float64) {
	t.Helper()
	if !assert.NoError(t, cmp.Or(want.Err, got.Err), what) { //nolint:testifylint // the other figures are still worth seeing
		return
	}
	noise := 5 * math.Hypot(want.StdErr, got.StdErr)
	if miss := math.Abs(got.Value - want.Value); !(miss <= noise+bias.own*math.Abs(want.Value)+bias.typical*typical) {
		t.Errorf("%v: %.6g ± %.2g, and should be %.6g ± %.2g; such figures are about %.2g",
			what, got.Value, got.StdErr, want.Value, want.StdErr, typical)
	}
}
