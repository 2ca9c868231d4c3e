package pricing_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	formulas "github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func atmSmiles(m market.Market, daysAndVols ...float64) (smiles []market.Smile) {
	for pair := range slices.Chunk(daysAndVols, 2) {
		atm := []market.Quote{{Strike: m.Forward(pair[0] / 365), Vol: pair[1]}}
		smiles = append(smiles, check.Must(m.SmileFromStrikes(pair[0]/365, market.VolType{}, atm)))
	}
	return smiles
}

// everyModelWithDates fits vols that have no smile, so that all are Black-Scholes with a term structure.
func everyModelWithDates(t *testing.T, m market.Market, smiles []market.Smile) map[string]models.Model {
	t.Helper()
	term := check.Must(calibrate.BlackScholes(smiles))
	term.BarriersOnTermStructure = true
	local := check.Must(calibrate.LocalVol(check.Must(calibrate.Surface(m, smiles, calibrate.SplineSmile)), calibrate.Bootstrap))
	o, still := calibrate.SLVOptions{Mixing: new(0.0), Particles: 4096}, models.ConstantHullWhite(0, 0)
	pieces, start, before := &models.TimeDependentSABR{Beta: 1}, 0.0, 0.0
	for _, s := range smiles {
		variance := s.ATM().Vol * s.ATM().Vol * s.Expiry()
		pieces.Pieces = append(pieces.Pieces, models.SABRPiece{End: s.Expiry(), Alpha: math.Sqrt((variance - before) / (s.Expiry() - start))})
		start, before = s.Expiry(), variance
	}
	stillRates := calibrate.HybridOptions{Domestic: still, Foreign: still, SLVOptions: o}
	return map[string]models.Model{
		"black-scholes": term, "local-vol": local, "td-sabr": pieces, "slv": check.Must(calibrate.SLV(t.Context(), simulator, local, o)),
		"hw-dupire": check.Must(calibrate.Hybrid(t.Context(), simulator, local, stillRates)),
	}
}

// With no carry, only the total variance counts.
func TestADoubleNoTouchOverAnEventDay(t *testing.T) {
	m, expiry := check.Market(1.45, 0.005, 0.005), 60.0/365
	want := reference.BlackScholes{Spot: 1.45, Rate: 0.005, Yield: 0.005, Vol: 0.145}.NoTouch(1.41, 1.49, expiry)
	for name, model := range everyModelWithDates(t, m, atmSmiles(m, 59, 0.09, 60, 0.145, 91, 0.13)) {
		r := price(m, model, pricing.Options{Paths: 1 << 19}, pricing.NoTouch{Expiry: expiry, Barrier: pricing.Between(1.41, 1.49)})[0]
		assert.InDelta(t, want, r.Price, 4*r.StdErr, name)
	}
}

func TestACorridorThatIsNarrowBesideTheFirstStep(t *testing.T) {
	wild := reference.BlackScholes{Spot: 100, Vol: 1.5}
	m, model := lognormal(wild)
	window := pricing.Between(99, 101).Window(0, 0.02/365)
	assertPrices(t, m, model, pricing.Options{Paths: 1 << 16}, 0, 0.002,
		known{pricing.NoTouch{Expiry: 1, Barrier: window}, wild.NoTouch(99, 101, 0.02/365)})
}

// The forward of a peg turns at a pillar by more than a step's deviation.
func TestAPegsBarrierSeesTheForwardBend(t *testing.T) {
	rates := []market.Pillar{{Maturity: 4.1, Value: 0.004}, {Maturity: 8.2, Value: -0.008}}
	m := market.Market{Spot: 7.8, Domestic: check.Must(market.CurveFromRates(rates))}
	book := bookOf(m, models.BlackScholes{Vol: 0.001}, pricing.NoTouch{Expiry: 8, Barrier: pricing.Up(7.93)})
	assertPrices(t, m, book.Model, sobol, 1e-3, 0.002, known{book.Trades[0].Product, check.Must(byPDE(book))[0].Price})
}

func TestRhoOfAPeggedPair(t *testing.T) {
	peg := reference.BlackScholes{Spot: 7.46, Rate: 0.02, Yield: 0.0215, Vol: 0.002}
	m, model := lognormal(peg)
	want := check.Must(formulas.Black(m, market.VolType{}, call, 7.44, 10, peg.Vol))
	r := pricing.Request{Greeks: []pricing.Greek{pricing.RhoDomestic, pricing.RhoForeign}}
	o := pricing.Options{Paths: 1 << 21, Sampler: pricing.Sobol}
	got := value(m, model, o, r, vanilla(call, 7.44, 10)).Trades[0].Greeks
	assert.InEpsilon(t, want.RhoDomestic, got[pricing.RhoDomestic].Value, 0.005)
	assert.InEpsilon(t, want.RhoForeign, got[pricing.RhoForeign].Value, 0.005)
}

func TestGreeksOnATinySpot(t *testing.T) {
	const spot, step, week = 4e-5, 1e-5, 7.0 / 365
	touch := func(move float64) float64 {
		return math.Exp(-0.04*week) - reference.BlackScholes{Spot: 1 + move, Rate: 0.04, Yield: 0.05, Vol: 0.06}.NoTouch(0, 1.003, week)
	}
	r, o := pricing.Request{Greeks: []pricing.Greek{pricing.Delta, pricing.Gamma}}, pricing.Options{Paths: 1 << 21, Sampler: pricing.Sobol}
	option := pricing.Touch{Expiry: week, Barrier: pricing.Up(1.003 * spot)}
	got := value(check.Market(spot, 0.04, 0.05), models.BlackScholes{Vol: 0.06}, o, r, option).Trades[0].Greeks
	assert.InEpsilon(t, (touch(step)-touch(-step))/(2*step*spot), got[pricing.Delta].Value, 0.01)
	assert.InEpsilon(t, (touch(step)-2*touch(0)+touch(-step))/(step*step*spot*spot), got[pricing.Gamma].Value, 0.15)
}

func TestThetaByDateHasTheDecayOfAnEventTonight(t *testing.T) {
	m := market.Market{Spot: 100}
	smiles, month := atmSmiles(m, 1, 0.4, 29, 0.125, 30, 0.124), 30.0/365
	black := func(variance float64) float64 {
		return reference.BlackScholes{Spot: 100, Vol: 1}.Vanilla(1, 100, variance)
	}
	today := 0.124 * 0.124 * month
	all := everyModelWithDates(t, m, smiles)
	all["sabr"] = check.Must(calibrate.SABR(m, smiles, calibrate.SABROptions{Beta: 1, Rho: new(0.0), Nu: new(0.0)}))
	for name, model := range all {
		thetas := pricing.Request{Greeks: []pricing.Greek{pricing.Theta, pricing.ThetaByDate}}
		got := value(m, model, sobol, thetas, vanilla(call, 100, month)).Trades[0].Greeks
		byTenor, byDate := got[pricing.Theta], got[pricing.ThetaByDate]
		assert.InDelta(t, 365*(black(0.125*0.125*29/365)-black(today)), byTenor.Value, 4*byTenor.StdErr+0.05, name)
		assert.InDelta(t, 365*(black(today-0.4*0.4/365)-black(today)), byDate.Value, 4*byDate.StdErr+0.2, name)
		assert.Less(t, byDate.StdErr, 0.01*math.Abs(byDate.Value), name)
	}
}

func TestThetaByDateOfASwaption(t *testing.T) {
	m, leg := market.Market{Domestic: flatMarket.Domestic}, market.Leg{Start: 30.0 / 365, Maturity: 5 + 30.0/365, Frequency: 1}
	model := &models.HullWhite{MeanReversion: 0.05, Sigma: []models.SigmaPiece{{End: oneDay, Sigma: 0.04}, {End: 1, Sigma: 0.01}}}
	swaption := pricing.Swaption{Side: pricing.Payer, Rate: 0.051, Leg: leg}
	later := swaption
	later.Leg.Start, later.Leg.Maturity = leg.Start-oneDay, leg.Maturity-oneDay
	r := pricing.Request{Greeks: []pricing.Greek{pricing.ThetaByDate}}
	got := value(m, model, sobol, r, swaption).Trades[0].Greeks[pricing.ThetaByDate]
	assert.InEpsilon(t, 365*(formula(m, models.ConstantHullWhite(0.05, 0.01), later)-formula(m, model, swaption)), got.Value, 0.01)
}

func TestFittedBlackScholesHasTheForwardVols(t *testing.T) {
	m := market.Market{Spot: 100}
	fit := check.Must(calibrate.BlackScholes(atmSmiles(m, 182.5, 0.25, 365, 0.2)))
	forward := reference.BlackScholes{Spot: 100, Vol: math.Sqrt((0.04 - 0.0625/2) / 0.5)}
	cases := []known{
		{pricing.ForwardStart{Option: call, Strike: 1, Start: 0.5, Expiry: 1}, forward.Vanilla(1, 100, 0.5)},
		{
			pricing.Asian{Option: call, Strike: 100, Expiry: 1, Fixings: []float64{0.5, 1}, Geometric: true},
			reference.BlackScholes{Spot: 100, Vol: 1}.GeometricAsian(1, 100, 1, []float64{0.03125, 0.04}, nil),
		},
		{pricing.NoTouch{Expiry: 1, Barrier: pricing.Up(120).Window(0, 0.5)}, reference.BlackScholes{Spot: 100, Vol: 0.2}.NoTouch(0, 120, 0.5)},
	}
	assertPrices(t, m, fit, sobol, 0, 0.01, cases...)
	for _, c := range cases {
		assert.InEpsilon(t, c.price, formula(m, fit, c.product), 1e-9)
	}
	fit.BarriersOnTermStructure = true
	assertPrices(t, m, fit, sobol, 0, 0.01, known{cases[2].product, reference.BlackScholes{Spot: 100, Vol: 0.25}.NoTouch(0, 120, 0.5)})
}

// The second dividend is still to come at the expiry, so the spot less it is lognormal.
func TestEveryModelHasTheSameDividends(t *testing.T) {
	m := withDividends(check.Market(100, 0.03, 0),
		market.Dividend{ExDate: 0.4, Cash: 4}, market.Dividend{ExDate: 1.5, Cash: 10, Proportion: 0.02})
	toCome := 10 / 0.98 * math.Exp(-0.03*0.5)
	want := reference.BlackScholes{Spot: 100 - 4*math.Exp(-0.03*0.4) - toCome*math.Exp(-0.03), Rate: 0.03, Vol: 0.2}.Vanilla(-1, 100-toCome, 1)
	out := knockOut(put, 100, 1, pricing.Down(80), 0)
	barrier := check.Must(byPDE(bookOf(m, models.LocalVol{Vol: constant(0.2)}, out)))[0].Price
	for _, model := range []models.Model{
		flatModel, models.Heston{V0: 0.04, Kappa: 1, Theta: 0.04, Xi: 1e-4}, models.SABR{Alpha: 0.2, Beta: 1, Horizon: 2},
		&models.TimeDependentSABR{Beta: 1, Pieces: []models.SABRPiece{{End: 1, Alpha: 0.2}}},
	} {
		assertPrices(t, m, model, sobol, 2e-3, 0.02, known{vanilla(put, 100, 1), want}, known{out, barrier})
		if _, hasFormula := model.(*models.TimeDependentSABR); !hasFormula {
			assert.InEpsilon(t, want, formula(m, model, vanilla(put, 100, 1)), 1e-6)
			assert.ErrorIs(t, check.Must(pricing.Formula(bookOf(m, model, out)))[0].Err, errors.ErrUnsupported)
		}
	}
}

func TestAHeavyTailIsWarnedOf(t *testing.T) {
	m, heavy := market.Market{Spot: 100}, models.Heston{V0: 0.04, Kappa: 0.3, Theta: 0.09, Xi: 1.5, Rho: 0.8}
	results := price(m, heavy, pricing.Options{Paths: 1 << 14}, vanilla(call, 100, 30), vanilla(put, 100, 30))
	assert.Less(t, results[0].Price+4*results[0].StdErr, formula(m, heavy, vanilla(call, 100, 30)))
	assert.Equal(t, []string{warning.HeavyTail}, codesOf(results[0].Warnings()))
	assert.Empty(t, results[1].Warnings(), "a put is bounded")
	heavy.Rho = -0.8
	assert.Empty(t, price(m, heavy, pricing.Options{Paths: 1 << 14}, vanilla(call, 100, 30))[0].Warnings())
}

func TestNoControlBringsAHeavyTailIntoAPut(t *testing.T) {
	check.Heavy(t)
	m, heavy, product := market.Market{Spot: 10}, models.Heston{V0: 0.09, Kappa: 0.1, Theta: 0.09, Xi: 1.5, Rho: 0.8}, vanilla(put, 10, 30)
	for seed := range uint64(6) {
		r := price(m, heavy, pricing.Options{Paths: 1 << 14, Seed: seed + 1, Controls: true}, product)[0]
		assert.InDelta(t, formula(m, heavy, product), r.Price, 4*r.StdErr, seed)
	}
}

func TestAHeavyTailInAScenarioIsWarnedOfWhileThatIsAsked(t *testing.T) {
	pricer := check.Must(pricing.NewPricer(simulator, pricing.Options{Paths: 1 << 14}))
	model := models.SABR{Alpha: 0.05, Beta: 1, Nu: 0.3, Rho: 0.3, Horizon: 10}
	require.NoError(t, pricer.SetUnderlying(pricing.Underlying{Market: market.Market{Spot: 10}, Model: model}))
	pricer.Put(positionsOf(vanilla(call, 10, 10))...)
	shocked := pricing.Request{Scenarios: []pricing.Scenario{{Shocks: map[string]pricing.Shock{"": {Vol: 0.4}}}}}
	for range 2 { // and again from memory
		assert.Equal(t, []string{warning.HeavyTail}, codesOf(check.Must(pricer.Value(t.Context(), shocked)).Trades[0].Warnings))
		assert.Empty(t, check.Must(pricer.Value(t.Context(), pricing.Request{})).Trades[0].Warnings)
	}
}

func TestSABRByExpirySaysHowFarItIsFromTheVolOfAFixing(t *testing.T) {
	m, options := market.Market{Spot: 100}, calibrate.SABROptions{Beta: 1, Rho: new(0.0), Nu: new(0.0)}
	products := []pricing.Product{pricing.ForwardStart{Option: call, Strike: 1, Start: 0.5, Expiry: 1}, vanilla(call, 100, 1)}
	results := price(m, check.Must(calibrate.SABR(m, atmSmiles(m, 182.5, 0.25, 365, 0.2), options)), sobol, products...)
	require.Equal(t, []string{warning.PoorFit}, codesOf(results[0].Warnings()))
	assert.Contains(t, results[0].Warnings()[0].Message, "-500 bp")
	assert.Empty(t, results[1].Warnings())
	assert.Empty(t, price(m, check.Must(calibrate.SABR(m, atmSmiles(m, 182.5, 0.2, 365, 0.2), options)), sobol, products...)[0].Warnings())
}
