package sweep

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// deal is a market, a model and a trade. Levels are in standard deviations to the expiry, so any spot suits it.
type deal struct {
	Model, Product         string
	Spot, Vol, Expiry      float64
	Rate, Carry            float64
	Kink                   float64 // by which the carry jumps, at KinkAt of the life
	KinkAt                 float64
	Event, EventAt         float64 // the share of the variance that one day has, and that day as a share of the life
	Dividend, DividendAt   float64 // as a share of the spot, and of twice the life
	Skew, VolOfVol         float64
	Option                 market.OptionType
	Strike, Lower, Upper   float64
	Up                     bool
	Watch                  string
	WindowStart, WindowEnd float64
}

var (
	modelNames = []string{"black-scholes", "black-scholes", "term-structure", "local-vol", "slv", "heston", "sabr", "td-sabr"}
	claimNames = []string{"vanilla", "digital", "knock-out", "knock-in", "touch", "no-touch", "double-no-touch", "double-knock-out", "rebate"}
	pathNames  = []string{"asian", "lookback", "forward-start", "tarf", "autocallable", "range-accrual"}
)

// deals mixes the case's number into its draws, since rapid favours small ones and the sweep wants them even.
func deals(number int) *rapid.Generator[deal] {
	return rapid.Custom(func(t *rapid.T) deal {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), uint64(number)))
		between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
		spread := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
		oneOf := func(names ...string) string { return names[random.IntN(len(names))] }
		sometimes := func(x float64) float64 { return x * float64(random.IntN(3)/2) }
		d := deal{
			Model: oneOf(modelNames...), Product: oneOf(slices.Concat(claimNames, claimNames, pathNames)...),
			Spot: spread(1e-5, 1e5), Vol: spread(0.001, 1.5), Expiry: spread(2.0/(24*365), 30), Rate: between(-0.02, 0.1),
			KinkAt: between(0.1, 0.9), EventAt: between(0, 1), DividendAt: between(0.05, 1), Skew: between(-0.8, 0.8), VolOfVol: between(0, 1),
			Option: market.OptionType(2*random.IntN(2) - 1), Strike: between(-2, 2),
			Lower: -spread(0.05, 6), Upper: spread(0.05, 6), Up: random.IntN(2) == 0,
			Watch:       oneOf("always", "always", "always", "window", "dates"),
			WindowStart: sometimes(between(0, 0.5)), WindowEnd: 1 - sometimes(between(0, 0.4)),
		}
		if random.IntN(2) == 0 { // where most barriers are, and where the steps matter most
			d.Lower, d.Upper = -between(0.3, 1.5), between(0.3, 1.5)
		}
		// The carry takes the forward up to three deviations away, as a peg's may.
		steepest := min(0.06, 3*d.Vol/math.Sqrt(d.Expiry))
		d.Carry, d.Kink = between(-steepest, steepest), sometimes(between(-steepest, steepest))
		d.Dividend = sometimes(between(0, min(0.05, 2*d.deviation())))
		if d.Expiry > 2*day && d.Model != "black-scholes" && d.Model != "heston" && d.Model != "sabr" {
			d.Event = min(between(0, 0.7), 4*day/(d.Vol*d.Vol*d.Expiry)) * float64(random.IntN(2)) // a day's vol is at most 200%
		}
		return d
	})
}

const day = 1.0 / 365

// overAnEvent makes the deal a barrier under a model with dates, over a day that has much of its variance.
func (d deal) overAnEvent() deal {
	d.Expiry, d.Watch = min(max(d.Expiry, 3*day+d.KinkAt), 2), "always"
	d.Event = min(0.3+d.VolOfVol/2, 4*day/(d.Vol*d.Vol*d.Expiry))
	d.Carry, d.Kink = d.Skew*min(0.05, d.Vol), 0
	d.Model = []string{"term-structure", "local-vol", "slv", "td-sabr"}[d.choice(4)]
	d.Product = []string{"double-no-touch", "double-knock-out", "knock-out", "touch", "double-no-touch"}[d.choice(5)]
	return d
}

// choice is one more draw, from the low digits of another.
func (d deal) choice(of int) int { return int(1e9*d.KinkAt) % of }

func (d deal) deviation() float64 { return d.Vol * math.Sqrt(d.Expiry) }

// level keeps within a factor of 20 of the spot.
func (d deal) level(deviations float64) float64 {
	return d.Spot * math.Exp(deviations*min(d.deviation(), 0.5))
}

func (d deal) market() market.Market {
	kink := d.KinkAt * d.Expiry
	curve := func(before, after float64) *market.Curve {
		pillars := []market.Pillar{{Maturity: kink, Value: before}, {Maturity: 2 * kink, Value: (before + after) / 2}}
		return check.Must(market.CurveFromRates(pillars))
	}
	m := market.Market{Spot: d.Spot, Domestic: curve(d.Rate, d.Rate), Foreign: curve(d.Rate-d.Carry, d.Rate-d.Carry-d.Kink)}
	if d.Dividend > 0 {
		exDate := 2 * d.DividendAt * d.Expiry
		m.Dividends = check.Must(market.NewDividends([]market.Dividend{{ExDate: exDate, Cash: d.Dividend * m.Forward(exDate)}}))
	}
	return m
}

// pieces are the ends of the stretches of the vol's term structure, each with its forward vol.
func (d deal) pieces() (ends, vols []float64) {
	if d.Event == 0 {
		return []float64{d.Expiry / 2, d.Expiry}, []float64{1.2 * d.Vol, math.Sqrt(0.56) * d.Vol}
	}
	eve := math.Floor(d.EventAt*(d.Expiry-day)/day) * day
	quiet, event := d.Vol*math.Sqrt(1-d.Event), d.deviation()*math.Sqrt(d.Event/day+(1-d.Event)/d.Expiry)
	ends, vols = []float64{eve, eve + day, d.Expiry + day}, []float64{quiet, event, quiet}
	if eve == 0 {
		return ends[1:], vols[1:]
	}
	return ends, vols
}

// smiles are those of the part of the spot that pays no cash, skewed as SSVI is (Gatheral and Jacquier 2014),
// which has no arbitrage.
func (d deal) smiles(t *testing.T, m market.Market) (smiles []market.Smile) {
	t.Helper()
	ends, vols := d.pieces()
	variance, start := 0.0, 0.0
	for i, end := range ends {
		variance, start = variance+vols[i]*vols[i]*(end-start), end
		forward, own := m.Forward(end), market.VolType{Shift: -m.Floor(end)}
		var quotes []market.Quote
		for _, z := range []float64{-1.5, -0.7, 0, 0.7, 1.5} {
			k := z * math.Sqrt(variance)
			y := 0.8 * d.VolOfVol * k / math.Sqrt(variance*(1+variance))
			if d.Model == "term-structure" {
				y = 0
			}
			vol := math.Sqrt(variance / 2 * (1 + d.Skew*y + math.Sqrt((y+d.Skew)*(y+d.Skew)+1-d.Skew*d.Skew)) / end)
			strike, option := -own.Shift+(forward+own.Shift)*math.Exp(k), surface.OutOfTheMoney(k)
			if own.Shift != 0 {
				vol = check.Must(market.VolType{}.ImpliedVol(option, forward, strike, end, check.Must(own.Price(option, forward, strike, end, vol))))
			}
			quotes = append(quotes, market.Quote{Strike: strike, Vol: vol})
		}
		smiles = append(smiles, check.Must(m.SmileFromStrikes(end, market.VolType{}, quotes)))
	}
	return smiles
}

func (d deal) localVol(t *testing.T, m market.Market) *calibrate.LocalVolFit {
	t.Helper()
	s, err := calibrate.Surface(m, d.smiles(t, m), calibrate.SplineSmile)
	skipAtLimit(t, err)
	require.NoError(t, err)
	return check.Must(calibrate.LocalVol(s, calibrate.Bootstrap))
}

// underlying also returns a model with the same prices that the PDE can solve.
func (d deal) underlying(t *testing.T) (u pricing.Underlying, twin models.Model) {
	t.Helper()
	m := d.market()
	nu := min(d.VolOfVol/math.Sqrt(d.Expiry), 5)
	switch u.Market = m; d.Model {
	case "black-scholes":
		u.Model = models.BlackScholes{Vol: d.Vol}
	case "term-structure":
		fit := check.Must(calibrate.BlackScholes(d.smiles(t, m)))
		u.Model, fit.BarriersOnTermStructure = fit, true
	case "local-vol":
		u.Model = d.localVol(t, m)
	case "slv":
		local := d.localVol(t, m)
		o := calibrate.SLVOptions{Mixing: new(0.0), Particles: 1 << 12, Horizon: d.Expiry}
		u.Model, twin = check.Must(calibrate.SLV(t.Context(), simulator, local, o)), local
	case "heston":
		u.Model = models.Heston{
			V0:    d.Vol * d.Vol,
			Kappa: 1.5,
			Theta: 0.8 * d.Vol * d.Vol,
			Xi:    2 * d.Vol * min(2*d.VolOfVol, 3*nu),
			Rho:   min(d.Skew, 0.4),
		}
	case "sabr":
		beta := []float64{0.5, 1, 0.8}[d.choice(3)]
		u.Model = models.SABR{Alpha: d.Vol * math.Pow(d.Spot, 1-beta), Beta: beta, Rho: min(d.Skew, 0), Nu: 0.8 * nu}
	case "td-sabr":
		pieces, flat := &models.TimeDependentSABR{Beta: 1}, &leverage.Function{}
		ends, vols := d.pieces()
		for i, end := range ends {
			pieces.Pieces = append(pieces.Pieces, models.SABRPiece{End: end, Alpha: vols[i]})
			flat.Slices = append(flat.Slices, leverage.Flat(end, vols[i], 1))
		}
		u.Model, twin = pieces, models.LocalVol{Vol: flat}
	}
	return u, cmp.Or(twin, u.Model)
}

func (d deal) watched(b pricing.Barrier) pricing.Barrier {
	switch d.Watch {
	case "window":
		return b.Window(d.WindowStart*d.Expiry, d.WindowEnd*d.Expiry)
	case "dates":
		return b.ObservedAt(d.fixings()...)
	}
	return b
}

func (d deal) barrier() pricing.Barrier {
	switch {
	case strings.HasPrefix(d.Product, "double"):
		return d.watched(pricing.Between(d.level(d.Lower), d.level(d.Upper)))
	case d.Up:
		return d.watched(pricing.Up(d.level(d.Upper)))
	}
	return d.watched(pricing.Down(d.level(d.Lower)))
}

func (d deal) fixings() []float64 {
	return []float64{d.Expiry / 6, d.Expiry / 3, d.Expiry / 2, d.Expiry * 2 / 3, d.Expiry * 5 / 6, d.Expiry}
}

func (d deal) knockOut() pricing.KnockOut {
	return pricing.KnockOut{Option: d.Option, Strike: d.level(d.Strike), Expiry: d.Expiry, Barrier: d.barrier()}
}

func (d deal) product() pricing.Product {
	strike, move, out := d.level(d.Strike), d.level(1)-d.Spot, d.knockOut()
	switch d.Product {
	case "vanilla":
		return pricing.Vanilla{Option: d.Option, Strike: strike, Expiry: d.Expiry}
	case "digital":
		return pricing.Digital{Option: d.Option, Strike: strike, Expiry: d.Expiry}
	case "knock-in":
		return pricing.KnockIn(out)
	case "rebate":
		out.Rebate = move / 2
	case "touch":
		return pricing.Touch{Expiry: d.Expiry, Barrier: d.barrier(), PayAtHit: true}
	case "no-touch", "double-no-touch":
		return pricing.NoTouch{Expiry: d.Expiry, Barrier: d.barrier()}
	case "asian":
		return pricing.Asian{Option: d.Option, Strike: strike, Expiry: d.Expiry, Fixings: d.fixings(), Geometric: true}
	case "lookback":
		return pricing.Lookback{Option: d.Option, Strike: &strike, Expiry: d.Expiry}
	case "forward-start":
		return pricing.ForwardStart{Option: d.Option, Strike: strike / d.Spot, Start: d.KinkAt * d.Expiry, Expiry: d.Expiry}
	case "tarf":
		return pricing.TargetForward{Option: d.Option, Strike: strike, Target: 2 * move, Gearing: 2, Fixings: d.fixings()}
	case "autocallable":
		return pricing.Autocallable{
			Fixings:  d.fixings(),
			Triggers: []float64{d.level(d.Upper)},
			Coupon:   0.02,
			Strike:   d.Spot,
			KnockIn:  d.watched(pricing.Down(d.level(d.Lower))),
		}
	case "range-accrual":
		return pricing.RangeAccrual{Lower: d.level(d.Lower), Upper: d.level(d.Upper), Coupon: 1, Expiry: d.Expiry, Fixings: d.fixings()}
	}
	return out
}

// paysCash is false if the payoff is in proportion to the spot.
func (d deal) paysCash() bool {
	return slices.Contains([]string{"digital", "touch", "no-touch", "double-no-touch", "autocallable", "range-accrual"}, d.Product)
}

// typical is the size of the deal's payoff: a unit of cash, or a standard deviation of the spot.
func (d deal) typical() float64 {
	discount := max(1, math.Exp(-d.Rate*d.Expiry))
	if d.paysCash() {
		return discount
	}
	return discount * max(d.Spot, d.market().Forward(d.Expiry)*math.Exp(-d.Rate*d.Expiry)) * min(d.deviation(), 1)
}

// natural is how far the input of a Greek moves before the price has changed by its typical size.
func (d deal) natural(g pricing.Greek) float64 {
	spot := d.Spot * min(d.deviation(), 1)
	return map[pricing.Greek]float64{
		pricing.Delta: spot, pricing.Gamma: spot * spot, pricing.Vega: d.Vol, pricing.Theta: d.Expiry, pricing.ThetaByDate: d.Expiry,
		pricing.RhoDomestic: min(d.deviation(), 1) / d.Expiry, pricing.RhoForeign: min(d.deviation(), 1) / d.Expiry,
	}[g]
}

// greeks leaves out the vega of a calibrated model, which is that of its refits.
func (d deal) greeks() []pricing.Greek {
	all := []pricing.Greek{pricing.Delta, pricing.Gamma, pricing.RhoDomestic, pricing.RhoForeign, pricing.Theta, pricing.ThetaByDate}
	if slices.Contains([]string{"black-scholes", "heston", "sabr", "td-sabr"}, d.Model) {
		return append(all, pricing.Vega)
	}
	return all
}
