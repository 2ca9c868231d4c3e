package calibrate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/fit/dupire"
	"github.com/lockstep-mc/lockstep/internal/fit/misfit"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/fit/vanillas"
	"github.com/lockstep-mc/lockstep/internal/model/hullwhite"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// BondSmile is the vol Level exp(Slope m + Curvature m²), where m is the strike over the forward, less 1
// (Fujiwara, Kijima and Nishide, equation 4.1).
type BondSmile struct {
	Expiry, Forward, Level, Slope, Curvature float64
}

// Vol returns the lognormal vol at a strike.
func (s BondSmile) Vol(strike float64) float64 {
	m := strike/s.Forward - 1
	return float64(s.Level * kernels.Exp(m*(s.Slope+float64(m*s.Curvature))))
}

// fitBondSmile is least squares on the vols. It has as many terms as the quotes can settle, up to three.
func fitBondSmile(s market.Smile) BondSmile {
	quotes, deviation := s.Quotes(), s.ATM().Vol*math.Sqrt(s.Expiry())
	smile := func(u []float64) BondSmile {
		u = append(slices.Clone(u), 0, 0)
		return BondSmile{s.Expiry(), s.Forward(), s.ATM().Vol * kernels.Exp(u[0]), u[1] / deviation, u[2] / (deviation * deviation)}
	}
	best, _ := numeric.LeastSquares(func(u []float64) (misses []float64) {
		for _, q := range quotes {
			misses = append(misses, (smile(u).Vol(q.Strike)-q.Vol)/s.ATM().Vol)
		}
		return misses
	}, make([]float64, min(3, len(quotes))))
	return smile(best)
}

// shapedBy gives the smile of a lone quote the slope and the curvature, in standard deviations, of the whole smiles
// on either side.
func (s BondSmile) shapedBy(smiles []market.Smile, quote market.Quote) BondSmile {
	whole, _ := newTermStructure(slices.DeleteFunc(slices.Clone(smiles), func(s market.Smile) bool { return len(s.Quotes()) == 1 }))
	if len(whole) == 0 {
		return s
	}
	deviation := func(s BondSmile) float64 { return s.Level * math.Sqrt(s.Expiry) }
	i, j := whole.around(s.Expiry)
	early, late, share := fitBondSmile(whole[i]), fitBondSmile(whole[j]), 0.0
	if i != j {
		share = (s.Expiry - early.Expiry) / (late.Expiry - early.Expiry)
	}
	s.Slope = numeric.Lerp(float64(early.Slope*deviation(early)), float64(late.Slope*deviation(late)), share) / deviation(s)
	earlyCurvature := float64(early.Curvature * numeric.Square(deviation(early)))
	lateCurvature := float64(late.Curvature * numeric.Square(deviation(late)))
	s.Curvature = numeric.Lerp(earlyCurvature, lateCurvature, share) / numeric.Square(deviation(s))
	s.Level *= quote.Vol / s.Vol(quote.Strike)
	return s
}

// BondDupireOptions describe the bond, and the Hull-White model that shapes the volatilities of its zero bonds.
type BondDupireOptions struct {
	Cashflows            []market.Cashflow // in order of date; only their proportions matter
	MeanReversion, Sigma float64
	Seed                 uint64 // of the fit's own paths
}

// BondDupireFit is the bond's model, and the smile of each expiry in order. Make one with [BondDupire].
type BondDupireFit struct {
	*models.BondDupire
	Smiles  []BondSmile
	Notices []Notice
}

// BondDupire fits a smile to the lognormal quotes of each expiry, takes their local volatility, and then fits the alphas
// so that the simulated bond has those smiles. Every trial has the same random numbers.
func BondDupire(
	ctx context.Context, simulator sim.Simulator, m market.Market, smiles []market.Smile, o BondDupireOptions,
) (*BondDupireFit, error) {
	if fault.IsNil(simulator) {
		return nil, fault.BadInput("a simulator is needed")
	}
	fit, smoothed, err := o.start(m, smiles, func(s *surface.Surface) (*localVol, error) {
		function, notices := dupire.Bootstrap(s)
		return &localVol{function, notices}, nil
	})
	if err := cmp.Or(fault.Context(ctx), err); err != nil {
		return nil, err
	}
	f := &alphaFit{BondDupireFit: fit, market: m, smiles: smoothed, run: vanillas.Run{Simulator: simulator, Paths: 1 << 16, Seed: o.Seed}}
	f.level, f.shape = f.firstAlpha(), slices.Repeat([]float64{1}, len(fit.Alphas))
	misses := func(u []float64) []float64 {
		return f.misses(ctx, u[0]/simulatedUnit, u[1]/simulatedUnit, u[2]/simulatedUnit)
	}
	best, _ := numeric.SimulatedLeastSquares(misses, make([]float64, 3))
	misses(best)
	if f.err != nil {
		return nil, f.err
	}
	fit.Notices = append(fit.Notices, f.worst.notices("the simulated bond")...)
	return fit, nil
}

type localVol struct {
	function *leverage.Function
	notices  []surface.Notice
}

// start does all that needs no paths. It also returns the smiles with each quote moved onto the fitted one.
func (o BondDupireOptions) start(
	m market.Market, smiles []market.Smile, fitLocal func(*surface.Surface) (*localVol, error),
) (*BondDupireFit, []market.Smile, error) {
	if err := cmp.Or(m.Check(), market.CheckCalendar(smiles)); err != nil {
		return nil, nil, err
	}
	fit, smoothed, byExpiry := &BondDupireFit{}, make([]market.Smile, len(smiles)), map[float64]BondSmile{}
	var worst worstMiss
	for row, s := range smiles {
		smile, quotes := fitBondSmile(s), s.Quotes()
		if len(quotes) == 1 {
			smile = smile.shapedBy(smiles, quotes[0])
		}
		worst.See(row, misfit.Of(s, smile.Vol)...)
		for i, q := range quotes {
			quotes[i].Vol = smile.Vol(q.Strike)
		}
		var err error
		smoothed[row], err = m.SmileFromStrikes(s.Expiry(), s.VolType(), quotes)
		if err != nil || s.VolType() != (market.VolType{}) {
			return nil, nil, fault.InRow(row, fault.In("vol", "bond-dupire needs lognormal vols with no shift, that its smile can fit"))
		}
		fit.Smiles, byExpiry[s.Expiry()] = append(fit.Smiles, smile), smile
	}
	slices.SortFunc(fit.Smiles, func(a, b BondSmile) int { return cmp.Compare(a.Expiry, b.Expiry) })
	s, err := surface.New(m, smoothed, func(expiry float64, _ []surface.Point) (surface.Curve, error) {
		smile := byExpiry[expiry]
		return surface.Curve{Variance: func(x float64) float64 { return numeric.Square(smile.Vol(smile.Forward*kernels.Exp(x))) * expiry }}, nil
	})
	if err != nil {
		return nil, nil, err
	}
	local, err := fitLocal(s)
	if err != nil {
		return nil, nil, err
	}
	fit.Notices = slices.Concat(worst.notices("the bond's smile"), noticesOf(s.Notices), noticesOf(local.notices))
	fit.BondDupire = &models.BondDupire{
		Cashflows: slices.Clone(o.Cashflows), Alphas: make([]float64, len(o.Cashflows)),
		MeanReversion: o.MeanReversion, Sigma: o.Sigma, Level: fit.Smiles[0].Level, Vol: local.function,
	}
	if err := fit.Check(m); err != nil {
		if _, inRow := errors.AsType[*fault.Row](err); inRow {
			err = fault.In("cashflows", "%v", err) // and not a row of the smiles
		}
		return nil, nil, err
	}
	if last := fit.Smiles[len(smiles)-1].Expiry; last >= o.Cashflows[len(o.Cashflows)-1].Date {
		return nil, nil, fault.In("cashflows", "end before the quotes of expiry %.6g", last)
	}
	return fit, smoothed, nil
}

// alphaFit takes the logarithm of alpha to be a parabola in the payment's date. A handful of prices cannot settle more,
// and they barely settle its slope and its bend, so those are drawn to zero.
type alphaFit struct {
	*BondDupireFit
	market market.Market
	smiles []market.Smile
	run    vanillas.Run
	level  float64
	shape  []float64 // multiplies the parabola
	worst  worstMiss
	err    error
}

// firstAlpha gives the bond its local volatility at the first expiry.
func (f *alphaFit) firstAlpha() float64 {
	var value, vol float64
	for _, flow := range f.Cashflows {
		if span := flow.Date - f.Smiles[0].Expiry; span > 0 {
			weight := float64(flow.Amount * f.market.Domestic.Discount(flow.Date))
			value, vol = value+weight, vol+float64(weight*f.Sigma*hullwhite.Model{MeanReversion: f.MeanReversion}.Memory(span))
		}
	}
	return f.Level * value / vol
}

func (f *alphaFit) set(level, slope, bend float64) {
	for i, flow := range f.Cashflows {
		early := 1 - flow.Date/f.Cashflows[len(f.Cashflows)-1].Date
		f.Alphas[i] = f.level * f.shape[i] * kernels.Exp(level+float64(early*(slope+float64(early*bend))))
	}
}

func (f *alphaFit) misses(ctx context.Context, level, slope, bend float64) []float64 {
	const prior = 0.2
	f.set(level, slope, bend)
	misses := []float64{float64(prior * slope), float64(prior * bend)}
	f.worst = worstMiss{}
	for row, s := range f.smiles {
		var strikes, prices []float64
		for _, q := range s.Quotes() {
			strikes = append(strikes, q.Strike)
		}
		process, _ := f.Process(f.market, s.Expiry()) // the bond outlives every quote
		if f.err == nil {
			prices, f.err = f.run.Prices(ctx, process, vanillas.Nodes(process, s.Expiry()), s.Forward(), strikes)
		}
		if f.err != nil {
			return nil
		}
		// The misses are in price, as in the paper's equation 3.4, over that at the money.
		atTheMoney := quotedPrice(s, s.ATM())
		for i, q := range s.Quotes() {
			misses = append(misses, (prices[i]-quotedPrice(s, q))/atTheMoney)
			f.worst.see(row, q, misses[len(misses)-1])
		}
	}
	return misses
}
