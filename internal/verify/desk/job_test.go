package desk

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/testkit/worst"
	"github.com/lockstep-mc/lockstep/job"
	"github.com/lockstep-mc/lockstep/pricing"
)

const (
	day       = 1.0 / 365
	call, put = 1.0, -1.0
	// mostErrors is the limit in standard errors. Chance passes it once in 10,000 times, if the error is from 32 blocks.
	mostErrors = 4.5
	rounding   = 1e-10
)

var (
	host   = check.Must(cpu.New(cpu.Options{}))
	inf    = math.Inf(1)
	option = map[float64]string{call: "call", put: "put"}
	// flat is the market and the model of a setup that names neither. Its carry is large, so that a wrong date shows.
	flat = reference.BlackScholes{Spot: 100, Rate: 0.06, Yield: 0.02, Vol: 0.2}
)

// setup is a job without its trades. Each field holds the inside of a YAML mapping.
type setup struct {
	market, model, simulation string
	history                   map[int]float64 // by days from today
	more                      string          // whole lines
	options                   job.Options
	joined                    *joining // nil for a job on one market
}

const flatMarket = "spot: 100, domestic: 6%, foreign: 2%"

func sobol(log2 int) string { return fmt.Sprintf("sampler: sobol, paths: %d", 1<<log2) }

func date(days int) string {
	return time.Date(2026, 1, 5+days, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
}

func dates(days ...int) string {
	texts := make([]string, len(days))
	for i, d := range days {
		texts[i] = date(d)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

func years(days ...int) (times []float64) {
	for _, d := range days {
		times = append(times, float64(d)*day)
	}
	return times
}

// write makes the job in a folder. A trade is the inside of a mapping, without its id.
func (s setup) write(t require.TestingT, folder string, trades ...string) string {
	if s.market == "" {
		s.market = flatMarket
	}
	if s.model == "" {
		s.model = "type: black-scholes, vol: 20%"
	}
	var past []string
	for d := -400; d <= 0; d++ {
		if spot, has := s.history[d]; has {
			past = append(past, fmt.Sprintf("{date: %s, spot: %v}", date(d), spot))
		}
	}
	if past != nil {
		s.market += ", history: [" + strings.Join(past, ", ") + "]"
	}
	var text strings.Builder
	markets, columns := fmt.Sprintf("market: {%s}\nmodel: {%s}", s.market, s.model), ""
	if j := s.joined; j != nil {
		markets, columns = strings.ReplaceAll(j.sections, "OWN", fmt.Sprintf("market: {%s}, model: {%s}", s.market, s.model)), j.columns
	}
	fmt.Fprintf(&text, "valuation_date: %s\n%s\nsimulation: {%s}\nscripts: %q\n%s\ntrades:\n",
		date(0), markets, s.simulation, check.Must(filepath.Abs("testdata/restated.star")), s.more)
	for i, trade := range trades {
		fmt.Fprintf(&text, "  - {id: t%d, %s%s}\n", i, trade, columns)
	}
	path := filepath.Join(folder, "job.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text.String()), 0o600))
	return path
}

func (s setup) runIn(t require.TestingT, folder string, trades ...string) *job.Results {
	j, err := job.Load(s.write(t, folder, trades...), s.options)
	require.NoError(t, err)
	results, err := j.Run(context.Background(), host)
	require.NoError(t, err)
	return results
}

func (s setup) run(t *testing.T, trades ...string) *job.Results {
	t.Helper()
	return s.runIn(t, t.TempDir(), trades...)
}

// misses measures estimates in standard errors.
type misses struct {
	t *testing.T
	*worst.Error
}

func missesOf(t *testing.T) misses {
	t.Helper()
	return misses{t, worst.Of(t, "miss in standard errors", mostErrors)}
}

// add forgives a bias of the size given.
func (m misses) add(got pricing.Estimate, want, bias float64, what ...any) {
	m.t.Helper()
	if assert.NoError(m.t, got.Err, "%v", what) {
		miss := max(0, math.Abs(got.Value-want)-bias) / (got.StdErr + rounding*(1+math.Abs(want)))
		m.Add(m.t, miss, fmt.Sprintf("%v: %.7g ± %.2g, want %.7g", what, got.Value, got.StdErr, want))
	}
}

// known is a trade with its value under Black-Scholes, once some years have passed.
type known struct {
	trade string
	value func(m model, passed float64) float64
}

type model = reference.BlackScholes

func tradesOf(all []known) (trades []string) {
	for _, k := range all {
		trades = append(trades, k.trade)
	}
	return trades
}

// assertPrices allows for the quadrature in the references.
func (s setup) assertPrices(t *testing.T, m model, all []known) {
	t.Helper()
	missed := missesOf(t)
	for i, got := range s.run(t, tradesOf(all)...).Trades {
		want := all[i].value(m, 0)
		missed.add(got.Price, want, 1e-6*math.Abs(want), all[i].trade)
	}
}

func less(times []float64, passed float64) (left []float64) {
	for _, t := range times {
		left = append(left, t-passed)
	}
	return left
}

func discount(m model, t float64) float64 { return math.Exp(-m.Rate * t) }

// inKind has the underlying as its numeraire. A price in it, times the spot, is that of amounts paid in the underlying.
func inKind(m model) model {
	return model{Spot: m.Spot, Rate: m.Yield, Yield: 2*m.Yield - m.Rate - m.Vol*m.Vol, Vol: m.Vol}
}
