package command

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

// jointJob has a pair that converts the totals and whose points imply a curve, a basket, and a script.
const jointJob = `underlyings:
  A: {currency: USD, market: {spot: %v, domestic: 3%%, foreign: 1%%}, model: {type: black-scholes, vol: 0.2}}
  B: {currency: USD, market: {spot: %v, domestic: 3%%}, model: {type: sabr, alpha: 2, beta: 0.5, rho: -0.3, nu: 0.4}}
  USDJPY:
    base: USD
    currency: JPY
    market: {spot: %v, domestic: 1%%, pip: 0.01, forwards: [{maturity: 1, points: -300}]}
    model: {type: black-scholes, vol: 0.1}
correlations: [{first: A, second: B, correlation: 0.5}, {first: A, second: USDJPY, correlation: 0.2}]
baskets: {W: {kind: worst, initial: {A: 100, B: 100}}}
scripts: |
  def spread(expiry, strike):
      pay(expiry, max(spot(expiry) - spot(expiry, "B") - strike, 0))
simulation: {paths: 1024, steps_per_year: 8}
trades: book.csv
`

const bookHeader = "id,type,underlying,option,strike,expiry,barrier_type,barrier,quanto,exercise,desk\n"

var jointTrades = []string{
	"barrier,A,call,100,0.5,up-out,110,,,x", "vanilla,B,put,95,0.25,,,,,y", "vanilla,USDJPY,call,150,0.5,,,,,x",
	"vanilla,W,put,1,0.25,,,,,y", "spread,A,,2,0.25,,,,,x", "vanilla,A,call,100,0.25,,,JPY,,y", "vanilla,A,put,100,0.2,,,,0.1 0.2,x",
}

func (c client) put(header string, rows ...string) answer {
	return c.try("put", request{"trades": "<put>", "files": inMemory{"<put>": header + strings.Join(rows, "\n")}})
}

func (c client) move(underlying string, spot float64, recalibrate bool) answer {
	return c.try("move", request{"moves": []request{{"underlying": underlying, "spot": spot}}, "recalibrate": recalibrate})
}

func (c client) value(flags string, ids ...string) answer {
	r := request{"args": words(flags)}
	if ids != nil {
		r["ids"] = ids
	}
	return c.try("value", r)
}

// assertFresh compares every cell of the session's with those of price.
func (c client) assertFresh(flags string, files inMemory, ids ...string) answer {
	warm, fresh := c.value(flags, ids...), c.try("run", request{"args": words("price job.yaml " + flags), "files": files})
	require.Empty(c.t, fresh.Error.Message+warm.Error.Message)
	require.Equal(c.t, fresh.Frames, warm.Frames)
	return warm
}

func TestAfterAnyChangesASessionHasTheBitsOfAFreshRun(t *testing.T) {
	c := serveHere(t)
	asks := []string{
		"", "--greeks=delta,vega --quote-styles", "--totals=desk --ladder spot=-5%,5%", "--rho-by-tenor --totals-alone",
		"--ladder vol=1% --ladder correlation=5% --by-correlation", "--greeks=delta,gamma --desk-units",
	}
	check.Property(t, func(t *rapid.T) {
		c.t = t
		spots, ids, rows := []any{100.0, 100.0, 150.0}, []string{"a", "b"}, map[string]string{"a": jointTrades[0], "b": jointTrades[3]}
		files := func(ids []string) inMemory {
			book := bookHeader
			for _, id := range ids {
				book += id + "," + rows[id] + "\n"
			}
			return inMemory{"job.yaml": fmt.Sprintf(jointJob, spots...), "book.csv": book}
		}
		c.ask("open", request{"args": words("job.yaml"), "files": files(ids)})
		for range 6 {
			switch id := rapid.SampledFrom(words("a b c d")).Draw(t, "id"); rapid.IntRange(0, 4).Draw(t, "change") {
			case 0, 1:
				if rows[id] = rapid.SampledFrom(jointTrades).Draw(t, "trade"); !slices.Contains(ids, id) {
					ids = append(ids, id)
				}
				require.Zero(t, c.put(bookHeader, id+","+rows[id]).Status)
			case 2:
				require.Equal(t, slices.Contains(ids, id), c.try("remove", request{"ids": []string{id}}).Status == 0)
				ids = slices.DeleteFunc(ids, func(other string) bool { return other == id })
			case 3:
				place := rapid.IntRange(0, 2).Draw(t, "underlying")
				spots[place] = []float64{100, 100, 150}[place] * rapid.SampledFrom([]float64{0.93, 1, 1.12}).Draw(t, "move")
				require.Zero(t, c.move(words("a B USDJPY")[place], spots[place].(float64), rapid.Bool().Draw(t, "recalibrate")).Status)
			case 4:
				spots = []any{100.0, 100.0, 150.0}
				c.ask("update", request{})
			}
			flags := rapid.SampledFrom(asks).Draw(t, "asks")
			if len(ids) > 1 && rapid.Bool().Draw(t, "some") {
				c.assertFresh(flags, files([]string{ids[1], ids[0]}), ids[1], ids[0])
			} else {
				c.assertFresh(flags, files(ids))
			}
		}
	})
}

func TestASessionSimulatesOnlyWhatHasChanged(t *testing.T) {
	c, book := serveHere(t), bookHeader
	for i, row := range jointTrades {
		book += fmt.Sprintf("%d,%s\n", i, row)
	}
	job := fmt.Sprintf(jointJob, 100, 100, 150)
	c.ask("open", request{"args": words("job.yaml --greeks=delta --ladder spot=1%"), "files": inMemory{"job.yaml": job, "book.csv": book}})
	simulated := func(flags string) int { return c.ask("value", request{"args": words(flags)}).Work.Simulated }
	assert.Equal(t, []int{7, 0, 0, 7, 0},
		[]int{simulated(""), simulated(""), simulated("--totals=desk"), simulated("--greeks=vega"), simulated("")})
	c.move("B", 101, false)
	assert.Equal(t, 3, simulated(""), "its own, the basket's and the script's")
	c.move("USDJPY", 151, false)
	assert.Equal(t, 2, simulated(""), "its own and the quanto")
	c.put(bookHeader, "new,"+jointTrades[1], "0,"+jointTrades[1])
	c.ask("remove", request{"ids": []string{"2"}})
	assert.Equal(t, 2, simulated(""))
	c.ask("update", request{"files": inMemory{"job.yaml": "# Today's.\n" + fmt.Sprintf(jointJob, 100, 100, 150)}})
	assert.Equal(t, 6, simulated(""), "all but the one on A alone, as the spots have gone back")
	c.ask("update", request{"files": inMemory{"book.csv": strings.Replace(book, "put,95", "put,96", 1)}})
	assert.Equal(t, 1, simulated(""))
	c.ask("update", request{"files": inMemory{"job.yaml": strings.Replace(job, "correlation: 0.2", "correlation: 0.3", 1)}})
	assert.Equal(t, 1, simulated(""), "the quanto")
	c.ask("update", request{"files": inMemory{"job.yaml": strings.Replace(job, "- strike, 0", "- strike, 1", 1)}})
	assert.Equal(t, 7, simulated(""), "a script may be what a row means")
	assert.NotNil(t, c.value("--dual-bound", "6").column("trades", "dual_bound"), "which no memo keeps")
}

const smileJob = `market: {spot: %v, domestic: 3%%, foreign: 1%%, vols: vols.csv, conventions: {strangle: smile}}
model: %s
simulation: {paths: 2048}
trades: book.csv
`

func smileFiles(spot float64, model string, rows ...string) inMemory {
	return inMemory{
		"job.yaml": fmt.Sprintf(smileJob, spot, model), "book.csv": smileHeader + strings.Join(rows, "\n"),
		"vols.csv": "expiry,atm,rr25,bf25\n0.1,10%,-1%,0.3%\n0.3,11%,-1.2%,0.3%\n",
	}
}

const (
	smileHeader  = "id,type,option,strike,expiry,barrier_type,barrier\n"
	shortBarrier = "short,barrier,call,100,0.1,up-out,108"
	longCall     = "long,vanilla,call,100,0.25,,"
	fewParticles = "{type: slv, particles: 4096}"
)

func TestAMoveHoldsTheModelAsAScenarioDoesUnlessItRecalibrates(t *testing.T) {
	c := serveHere(t)
	for _, model := range []string{"sabr", "local-vol", fewParticles} {
		for _, sticky := range words("delta strike local-vol") {
			c.ask("open", request{"args": words("job.yaml --sticky " + sticky), "files": smileFiles(100, model, shortBarrier)})
			before := c.value("--greeks=vega --ladder spot=2%,3.125%,10%")
			price := before.figure("price")
			for spot, scenario := range map[float64]string{102: "pnl spot 2%", 110: "pnl spot 10%", 103.125: "pnl spot 3.125%"} {
				assert.Zero(t, c.move("", spot, false).Work.Calibrated)
				moved := c.value("")
				assert.InDelta(t, price+before.figure(scenario), moved.figure("price"), 1e-9, "%s %s %v", model, sticky, spot)
			}
			c.move("", 100.0001, false)
			vega := before.figure("vega")
			assert.InDelta(t, vega, c.value("--greeks=vega").figure("vega"), 2*before.figure("vega_stderr"), "%s %s", model, sticky)
			c.move("", 100, false)
			assert.Zero(t, price-c.value("").figure("price"), "so the barrier that was crossed is alive again")
		}
		c.ask("update", request{"args": words("job.yaml")})
		assert.Equal(t, 1, c.move("", 102, true).Work.Calibrated)
		c.assertFresh("--greeks=delta,vega", smileFiles(102, model, shortBarrier))
	}
}

func TestALaterTradeExtendsTheLeverageAndNewQuotesFitItAgain(t *testing.T) {
	c, files := serveHere(t), smileFiles(100, fewParticles)
	c.ask("open", request{"args": words("job.yaml"), "files": files})
	assert.Equal(t, 1, c.put(smileHeader, shortBarrier).Work.Calibrated)
	c.assertFresh("--greeks=vega", smileFiles(100, fewParticles, shortBarrier))
	assert.Equal(t, 1, c.put(smileHeader, longCall).Work.Calibrated)
	both := c.assertFresh("--greeks=vega", smileFiles(100, fewParticles, shortBarrier, longCall))
	assert.Equal(t, 1, both.Work.Simulated)
	c.ask("remove", request{"ids": []string{"long"}})
	c.assertFresh("--vega-by-quote --ladder vol=1%", smileFiles(100, fewParticles, shortBarrier))

	assert.Zero(t, c.ask("update", request{"args": words("job.yaml --seed 2")}).Work.Calibrated)
	assert.Equal(t, 1, c.value("").Work.Simulated)
	files = smileFiles(100, fewParticles, shortBarrier)
	files["vols.csv"] = strings.Replace(files["vols.csv"], "10%", "10.5%", 1)
	assert.Equal(t, 1, c.ask("update", request{"args": words("job.yaml"), "files": inMemory{"vols.csv": files["vols.csv"]}}).Work.Calibrated)
	c.assertFresh("", files)
}

func TestAFailedRequestLeavesTheSessionAsItWas(t *testing.T) {
	c, files := serveHere(t), smileFiles(100, "local-vol", shortBarrier)
	c.ask("open", request{"args": words("job.yaml --strict"), "files": files})
	before := c.value("")
	for message, a := range map[string]answer{
		"<put>:3: strike":      c.put(smileHeader, longCall, "bad,vanilla,call,x,1,,"),
		"<put>:2: expiry":      c.put(smileHeader, "bad,vanilla,call,100,500,,"),
		"is already used":      c.put(smileHeader, longCall, longCall),
		"--strict":             c.put("id,type,option,strike,expiry,colour\n", "a,vanilla,call,100,1,red"),
		`has no trade "long"`:  c.try("remove", request{"ids": words("short long")}),
		"is given twice":       c.try("move", request{"moves": []request{{"spot": 101}, {"spot": 102}}}),
		"spot: -1 is out of":   c.move("", -1, false),
		"spot: 0":              c.move("", 0, true),
		"has no underlyings":   c.move("EURUSD", 1, false),
		"each needs a spot":    c.try("move", request{"moves": []request{{}}}),
		"vols.csv:2":           c.try("update", request{"files": inMemory{"vols.csv": "expiry,atm\n1,x"}}),
		"missing.yaml":         c.try("open", request{"args": words("missing.yaml")}),
		"has no help":          c.try("open", request{"args": words("--help")}),
		"unknown flag: --seed": c.value("--seed 2"),
		"no trade has a value": c.value("--totals=desk"),
		"none is open":         c.try("value", request{"session": "other"}),
	} {
		assert.Contains(t, a.Error.Message, message)
	}
	after := c.value("")
	assert.Equal(t, before.Frames, after.Frames)
	assert.Zero(t, after.Work.Simulated)
	assert.Zero(t, c.ask("update", request{}).Work.Calibrated, "so the bad file was not kept")
	c.ask("close", request{})
	assert.Equal(t, "bad-request", c.value("").Error.Kind)
}

func TestARecordOfTheDiskRepeatsARequestAndHidesNothingLater(t *testing.T) {
	c, files, folder := serveHere(t), smileFiles(100, "sabr", shortBarrier), t.TempDir()
	write := func() {
		for name, text := range files {
			require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
		}
	}
	write()
	open := request{"args": []string{filepath.Join(folder, "job.yaml")}, "record": true}
	open["disk"] = c.ask("open", open).Disk
	first := c.value("")
	maps.Copy(files, smileFiles(101, "sabr", longCall))
	write()
	c = serveHere(t)
	c.ask("open", open)
	assert.Equal(t, first.Frames, c.value("").Frames)
	c.ask("update", request{})
	c.assertFresh("", files)
}

func TestGreeksAtAMovedSpotAreTheSlopesOfItsPrices(t *testing.T) {
	c, files := serveHere(t), smileFiles(100, "local-vol", longCall)
	files["job.yaml"] = strings.Replace(files["job.yaml"], "foreign: 1%", "pip: 0.01, forwards: [{maturity: 1, points: 200}]", 1)
	for _, sticky := range words("delta strike local-vol") {
		c.ask("open", request{"args": words("job.yaml --paths 16384 --sticky " + sticky), "files": files})
		priceAt := func(spot float64) float64 {
			c.move("", spot, false)
			return c.value("").figure("price")
		}
		slope := (priceAt(102.25) - priceAt(101.75)) / 0.5
		c.move("", 102, false)
		a := c.value("--greeks=delta,vega --rho-by-tenor --ladder vol=-0.25%,0.25%")
		assert.InDelta(t, slope, a.figure("delta"), 0.004, sticky) // and the rules differ by 0.01 or more
		assert.InEpsilon(t, (a.figure("pnl vol 0.25%")-a.figure("pnl vol -0.25%"))/0.005, a.figure("vega"), 0.01, sticky)
		// With the points held, the domestic rate only discounts.
		assert.InEpsilon(t, -0.25*a.figure("price"), a.figure("rho domestic all"), 0.02, sticky)
	}
}
