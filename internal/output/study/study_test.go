package study

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

const (
	spot, rate, yield, vol = 100, 0.03, 0.01, 0.2
	quantile95             = 1.6449
)

var lab = Lab{check.Must(cpu.New(cpu.Options{})), valuation.Options{Paths: 1 << 14, Seed: 7}}

func lognormal(trades ...Trade) Underlying {
	return Underlying{
		Market:  check.Market(spot, rate, yield),
		HasSpot: true,
		Model:   Model{Model: models.BlackScholes{Vol: vol}},
		Trades:  trades,
	}
}

func yearCall(row int, notional float64) Trade {
	call := trade.Vanilla{Option: market.Call, Strike: 100, Expiry: 1}
	return Trade{Trade: valuation.Trade{Notional: notional, Product: call}, Row: row, Expiry: 1}
}

// blackScholes is the price of that call.
func blackScholes(spot, vol, rate float64) float64 {
	d := (math.Log(spot/100)+rate-yield)/vol + vol/2
	return spot*math.Exp(-yield)*distuv.UnitNormal.CDF(d) - 100*math.Exp(-rate)*distuv.UnitNormal.CDF(d-vol)
}

func holding(expiry float64, product trade.Product) Trade {
	return Trade{Trade: valuation.Trade{Product: product}, Expiry: expiry}
}

func TestCurvesAreTheModelsAndNotTheQuotes(t *testing.T) {
	u := lognormal()
	for _, quotes := range [][]market.Quote{{{Strike: 90, Vol: 0.3}, {Strike: 115, Vol: 0.28}}, {{Strike: u.Market.Forward(0.5), Vol: 0.3}}} {
		smile := check.Must(u.Market.SmileFromStrikes(0.5, market.VolType{}, quotes))
		curve := check.Must(lab.Curves(t.Context(), u.Market, u.Model, []Quoted{{Smile: smile}}))[0]
		require.Greater(t, len(curve.Strikes), 20)
		assert.IsIncreasing(t, curve.Strikes)
		for _, found := range append(curve.Vols, curve.At(quotes[0].Strike)) {
			require.NoError(t, found.Err)
			assert.InDelta(t, vol, found.Value, 4*found.StdErr)
			assert.Less(t, found.StdErr, 0.002)
		}
	}
}

// tabulated changes at half a year.
func tabulated(f func(late bool, x float64) float64) *leverage.Function {
	var function leverage.Function
	for _, end := range []float64{0.5, 1} {
		ofSpot := func(x float64) float64 { return f(end == 1, x) }
		function.Slices = append(function.Slices, leverage.Tabulate(end, leverage.Range{Low: -2, High: 2}, ofSpot))
	}
	return &function
}

func TestMapsPutEachValueAtItsTimeAndSpot(t *testing.T) {
	skewed := func(late bool, x float64) float64 { return map[bool]float64{false: 0.2, true: 0.3}[late] - 0.05*x }
	model := Model{
		Model:    &calibrate.SLVFit{SLV: models.SLV{Base: models.ExpOU{}, Leverage: tabulated(skewed)}},
		LocalVol: tabulated(func(bool, float64) float64 { return 0.25 }),
	}
	maps := lognormal().Maps(model)
	require.Len(t, maps, 3)
	local, own, ratio := maps[0], maps[1], maps[2]
	assert.Equal(t, []MapKind{LocalVol, Leverage, LeverageOverLocalVol}, []MapKind{local.Kind, own.Kind, ratio.Kind})
	assert.InEpsilon(t, spot*math.Exp(rate-yield+3*math.Sqrt(0.02+0.045)), own.HighSpot, 0.01)
	drawn := 0
	for row, cells := range own.Cells {
		level := math.Exp(math.Log(own.LowSpot) + math.Log(own.HighSpot/own.LowSpot)*(float64(row)+0.5)/float64(len(own.Cells)))
		for column, cell := range cells {
			if time := (float64(column) + 0.5) / float64(len(cells)); !math.IsNaN(cell) {
				want := skewed(time > 0.5, math.Log(level/spot)-(rate-yield)*time)
				require.InDeltaSlice(t, []float64{0.25, want, want / 0.25}, []float64{local.Cells[row][column], cell, ratio.Cells[row][column]}, 1e-9)
				drawn++
			}
		}
	}
	assert.Greater(t, drawn, mapRows*mapColumns/2)
	assert.Empty(t, lognormal().Maps(lognormal().Model))
}

func TestSmilesStopWhereTheLeverageDoes(t *testing.T) {
	u := lognormal()
	for i := range 40 {
		expiry := float64(i+1) / 20
		smile := check.Must(u.Market.SmileFromStrikes(expiry, market.VolType{}, []market.Quote{{Strike: 100, Vol: vol}}))
		u.Quotes = append(u.Quotes, Quoted{Smile: smile})
	}
	assert.Len(t, u.Drawn(), MostSmiles)
	assert.InDelta(t, 2, u.Drawn()[MostSmiles-1].Expiry(), 0)
	u.Model.Model = &calibrate.SLVFit{SLV: models.SLV{Base: models.ExpOU{}, Leverage: tabulated(func(bool, float64) float64 { return vol })}}
	assert.InDelta(t, 1, u.Drawn()[MostSmiles-1].Expiry(), 0)
}

func TestFanHasTheQuantilesOfTheModel(t *testing.T) {
	still := models.ConstantHullWhite(0.1, 1e-9)
	for _, model := range []models.Model{models.BlackScholes{Vol: vol}, models.Hybrid{Domestic: still, Foreign: still, Vol: vol}} {
		u := lognormal()
		u.Model.Model = model
		fan := check.Must(lab.Fan(t.Context(), u, holding(2, nil)))
		require.Len(t, fan.Paths, DrawnPaths)
		for i, time := range fan.Times {
			median, deviation := math.Log(spot)+(rate-yield-vol*vol/2)*time, vol*math.Sqrt(time)
			assert.InDelta(t, median+quantile95*deviation, math.Log(fan.High[i]), 0.2*deviation+1e-12)
			assert.InDelta(t, median-quantile95*deviation, math.Log(fan.Low[i]), 0.2*deviation+1e-12)
		}
	}
}

func TestPathsHitOnlyWhileTheBarrierIsWatched(t *testing.T) {
	corridor := trade.Between(80, 115)
	for name, c := range map[string]struct {
		barrier trade.Barrier
		applies func(t float64) bool
	}{
		"window": {corridor.Window(0.301, 0.6), func(t float64) bool { return t >= 0.301 && t <= 0.6+1e-9 }},
		"listed": {corridor.ObservedAt(-0.1, 0.333, 0.777).NotHit(), func(t float64) bool { return t == 0.333 || t == 0.777 }},
		"weekly": {corridor.Observed(52), func(t float64) bool { return t > 0 && math.Abs(math.Remainder(52*t, 1)) < 1e-6 }},
		"hourly": {corridor.Observed(8760), func(t float64) bool { return t > 0 }},
	} {
		fan, hits := check.Must(lab.Fan(t.Context(), lognormal(), holding(1, trade.NoTouch{Expiry: 1, Barrier: c.barrier}))), 0
		assert.Less(t, len(fan.Times), 2*fanTimes, name)
		for _, path := range fan.Paths {
			want := -1
			for i, level := range slices.Backward(path.Levels) {
				if c.applies(fan.Times[i]) && (level <= 80 || level >= 115) {
					want = i
				}
			}
			if assert.Equal(t, want, path.Hit, name); want >= 0 {
				hits++
			}
		}
		assert.True(t, hits > 0 && hits < DrawnPaths, name)
	}
}

// With no mean reversion, every rate moves as the short rate does.
func TestFansOfRatesAreOfWhatTheTradeIsWrittenOn(t *testing.T) {
	const sigma, expiry = 0.01, 2
	leg, annual := market.Leg{Start: expiry, Maturity: 5, Frequency: 1}, math.Expm1(rate)
	hullWhite := models.ConstantHullWhite(0, sigma)
	sabr := &models.RateSABR{Boundary: models.Free, Nodes: []models.RateSABRNode{{Alpha: sigma}}}
	bond := 100 * math.Exp(-rate*6)
	cashflows := []market.Cashflow{{Date: 0, Amount: 5}, {Date: 6, Amount: 100}}
	for _, c := range []struct {
		model            models.Model
		product          trade.Product
		today, deviation float64
	}{
		{hullWhite, nil, rate, sigma},
		{hullWhite, trade.Swaption{Side: market.Call, Leg: leg}, annual, sigma * (1 + annual)},
		{hullWhite, trade.Cap{Option: market.Call, Leg: leg}, annual, sigma * (1 + annual)},
		{
			hullWhite, trade.BondOption{Option: market.Call, Expiry: expiry, Cashflows: cashflows},
			bond, 4 * sigma * bond * math.Exp(rate*expiry),
		},
		{sabr, trade.Swaption{Side: market.Call, Leg: leg}, annual, sigma},
		{sabr, trade.Cap{Option: market.Call, Leg: leg}, annual, sigma},
	} {
		u := Underlying{Market: check.Market(0, rate, 0), Model: Model{Model: c.model}}
		fan := check.Must(lab.Fan(t.Context(), u, holding(expiry, c.product)))
		last := len(fan.Times) - 1
		assert.InEpsilon(t, c.today, fan.Paths[0].Levels[0], 1e-4, "%T %T", c.model, c.product)
		assert.InEpsilon(t, 2*quantile95*c.deviation*math.Sqrt(expiry), fan.High[last]-fan.Low[last], 0.07, "%T %T", c.model, c.product)
	}
	_, err := lab.Fan(t.Context(), lognormal(), holding(1, trade.Cap{Option: market.Call, Leg: leg}))
	assert.ErrorContains(t, err, "only the spot")
}

func TestConvergenceIsRunsOnFewerPathsAndThenTheRun(t *testing.T) {
	u, simulated, byFormula, brief := lognormal(), yearCall(0, 2), yearCall(1, 1), yearCall(2, 1)
	simulated.Paths, simulated.Price, brief.Paths = 10_000, valuation.Estimate{Value: 17, StdErr: 1}, 1000
	all := check.Must(lab.Convergence(t.Context(), u, []Trade{simulated, byFormula, brief}))
	require.Len(t, all[0], 5)
	assert.Equal(t, Rung{10_000, simulated.Price}, all[0][4])
	for i, rung := range all[0][:4] {
		book := valuation.Book{Market: u.Market, Model: u.Model.Model, Trades: []valuation.Trade{simulated.Trade}}
		alone := check.Must(valuation.Price(t.Context(), lab.Simulator, book, valuation.Options{Paths: 1024 << i, Seed: 7}))[0]
		assert.Equal(t, Rung{1024 << i, valuation.Estimate{Value: alone.Price, StdErr: alone.StdErr}}, rung)
	}
	last := all[1][len(all[1])-1]
	assert.Equal(t, lab.Options.Paths, last.Paths)
	assert.InDelta(t, blackScholes(spot, vol, rate), last.Value, 4*last.StdErr)
	assert.ErrorContains(t, all[2][0].Err, "the run has 1000 paths")
}

func TestLaddersAreThoseOfBlackAndScholes(t *testing.T) {
	failed := yearCall(2, 1000)
	failed.Price.Err = errors.New("it has no price")
	u := lognormal(yearCall(0, 5), yearCall(1, -2), failed)
	for factor, moved := range map[Factor]func(float64) float64{
		Spot:     func(size float64) float64 { return blackScholes(spot*(1+size), vol, rate) },
		Vol:      func(size float64) float64 { return blackScholes(spot, vol+size, rate) },
		Domestic: func(size float64) float64 { return blackScholes(spot, vol, rate+size) },
	} {
		ladder := lab.Book(u).Ladder(t.Context(), factor)
		require.NoError(t, ladder.Err)
		assert.Equal(t, 2, ladder.Trades)
		assert.Equal(t, lab.Options.Paths, ladder.Paths)
		assert.InDelta(t, map[Factor]float64{Spot: -0.2, Vol: -0.04, Domestic: -0.005}[factor], ladder.Steps[0].Size, 1e-12)
		for _, step := range ladder.Steps {
			want := 3 * (moved(step.Size) - moved(0))
			assert.InDelta(t, want, step.Value, 4*step.StdErr)
			assert.LessOrEqual(t, step.StdErr, math.Abs(want)/20)
		}
	}
	assert.ErrorContains(t, lab.Book(lognormal(failed)).Ladder(t.Context(), Spot).Err, "no trade has a price")
}

func TestABigBookGetsFewerPathsAndKeepsEveryTrade(t *testing.T) {
	check.Heavy(t)
	for trades, want := range map[int]struct{ paths, steps int }{10_000: {8192, 5}, 20_000: {4096, 3}} {
		u := lognormal()
		for row := range trades {
			u.Trades = append(u.Trades, yearCall(row, 1))
		}
		ladder := lab.Book(u).Ladder(t.Context(), Vol)
		assert.Equal(t, trades, ladder.Trades)
		assert.EqualValues(t, want.paths, ladder.Paths)
		require.Len(t, ladder.Steps, want.steps)
		assert.InDelta(t, -0.04, ladder.Steps[0].Size, 1e-12)
	}
}

func TestOnlyMovesOfOneFactorOnAllUnderlyingsMakeALadder(t *testing.T) {
	var scenarios []valuation.Scenario
	var total valuation.Total
	for i, shocks := range []map[string]valuation.Shock{
		{"": {Spot: 0.1}}, {"": {Vol: 0.01}}, {"": {Spot: -0.1}}, {"": {Spot: 0.2, Vol: 0.01}},
		{"a": {Spot: 0.3}}, {"": {Spot: 0.4}, "a": {}}, {"": {}},
	} {
		scenarios = append(scenarios, valuation.Scenario{Shocks: shocks})
		total.ProfitAndLoss = append(total.ProfitAndLoss, valuation.Estimate{Value: float64(10 + i)})
	}
	ladders, others := AskedLadders(scenarios, total)
	steps := []Step{{-0.1, valuation.Estimate{Value: 12}}, {}, {0.1, valuation.Estimate{Value: 10}}}
	assert.Equal(t, []Ladder{{Factor: Spot, Steps: steps}}, ladders)
	assert.Equal(t, []int{1, 3, 4, 5, 6}, others)
}

func TestFeaturedTradesAreTheLargestOfEachTypeInTurn(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		var u Underlying
		largest := map[string]Trade{}
		for row, value := range rapid.Permutation([]float64{1, -2, 3, 4, -5, 6, 7, -8, 9, 10}).Draw(t, "values") {
			kind := rapid.SampledFrom([]string{"a", "b", "c"}).Draw(t, "type")
			trade := Trade{Row: row, Type: kind, Expiry: 1, Paths: 2, Price: valuation.Estimate{Value: value}}
			if u.Trades = append(u.Trades, trade); math.Abs(value) > math.Abs(largest[trade.Type].Price.Value) {
				largest[trade.Type] = trade
			}
		}
		big := valuation.Estimate{Value: 99}
		u.Trades = append(u.Trades,
			Trade{Row: 10, Expiry: 1, Price: big},
			Trade{Row: 11, Paths: 2, Price: big},
			Trade{Row: 12, Expiry: 1, Paths: 2, Price: valuation.Estimate{Err: errors.New("failed")}},
		)
		var rows []int
		for _, trade := range u.Featured(4) {
			rows = append(rows, trade.Row)
		}
		require.Len(t, rows, 4)
		assert.IsIncreasing(t, rows)
		assert.Less(t, rows[3], 10)
		for _, trade := range largest {
			assert.Contains(t, rows, trade.Row)
		}
	})
}
