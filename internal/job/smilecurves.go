package job

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/expansion"
	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/fits"
	"github.com/lockstep-mc/lockstep/internal/opinion/pivots"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// curve is a smile by one formula.
type curve struct {
	name  string
	vol   func(strike float64) (float64, error)
	rough bool // too much so to differentiate twice
}

// smileVolType is that of the quotes, or without any the model's own.
func (j *Job) smileVolType() market.VolType {
	if j.vols != nil {
		return j.vols.smiles[0].VolType()
	}
	if sabr, is := j.Model.(models.SABR); is {
		if sabr.Boundary == models.Free || sabr.Beta == 0 && sabr.Boundary != models.Absorbing {
			return market.VolType{Normal: true}
		}
		return market.VolType{Shift: sabr.Shift}
	}
	return market.VolType{}
}

// fitQuotedSmile leaves out, with a warning, normal or shifted quotes that the surface cannot take.
func (j *Job) fitQuotedSmile() (err error) {
	if j.vols == nil || j.smile != nil {
		return nil
	}
	if j.smile, err = j.fitSurface(j.top.Section("market"), calibrate.SplineSmile); err != nil && j.smileVolType() != (market.VolType{}) {
		j.Warnings, err = append(j.Warnings, warning.New(warning.LeftOut, "the smile market is left out, since its surface cannot take these quotes: %v", err)), nil
	}
	return err
}

// curves has at least one, or an error.
func (s smileAt) curves() (curves []curve, err error) {
	if s.smile != nil {
		curves = s.quotedCurves()
	}
	var model models.Model
	if s.unfinished == nil { // else the job's is only a stand-in
		if model, err = fits.At(s.Model, s.expiry); err != nil {
			return nil, s.top.Locate(err)
		}
	}
	switch model := model.(type) {
	case models.BlackScholes:
		curves = append(curves, s.flatCurve(model))
	case models.Heston:
		curves = append(curves, s.hestonCurves(model)...)
	case models.SABR:
		curves = append(curves, s.sabrCurves(model)...)
	case models.LocalVol:
		if s.Market.Dividends == nil { // else it has a floor
			curves = append(curves, s.localVolCurves(model)...)
		}
	}
	if curves == nil {
		return nil, s.top.Locate(fault.In("model", "has no formula for its smile, and the market has no vols that make a surface"))
	}
	return curves, nil
}

func (s smileAt) quotedCurves() []curve {
	curves := []curve{{name: "market", vol: func(strike float64) (float64, error) { return s.smile.Vol(strike, s.expiry) }}}
	if s.volType != (market.VolType{}) {
		return curves
	}
	hedge, err := pivots.Find(s.Market, s.conventionsAt(s.expiry), s.expiry, s.smile.Vol)
	v, unusable := formula.NewVannaVolga(s.forward, s.expiry, hedge)
	if err := cmp.Or(err, unusable); err != nil {
		s.warn(warning.LeftOut, s.top.Section("market"), "vols", "there is no vanna-volga smile at %.6g years: %v", s.expiry, err)
		return curves
	}
	return append(curves, curve{name: "vanna-volga", vol: v.Vol}, curve{name: "vv-first", vol: v.FirstOrderVol}, curve{name: "vv-second", vol: v.SecondOrderVol})
}

// precision is what a price needs, in the wings, for about four digits of its vol.
const precision = 1e-3

// implied returns the smile of an underlying that is the spot over a scale, from its undiscounted prices.
func (s smileAt) implied(scale float64, price func(formula.European) (float64, error)) func(float64) (float64, error) {
	return func(strike float64) (float64, error) {
		option := surface.OutOfTheMoney(strike - s.forward)
		value, err := price(formula.European{Option: option, Strike: strike / scale, Expiry: s.expiry, Precision: precision})
		if err != nil {
			return 0, err
		}
		vol, err := s.volType.ImpliedVol(option, s.forward, strike, s.expiry, value*scale)
		return vol, cmp.Or(err, fault.Positive("vol", vol))
	}
}

// converted is implied for a smile in any kind of vol.
func (s smileAt) converted(scale float64, from market.VolType, smile func(strike float64) (float64, error)) func(float64) (float64, error) {
	if scale == 1 && from == s.volType {
		return smile
	}
	return s.implied(scale, func(e formula.European) (float64, error) {
		vol, err := smile(e.Strike)
		if err != nil {
			return 0, err
		}
		return from.Price(e.Option, s.forward/scale, e.Strike, s.expiry, vol)
	})
}

// flatCurve has a skew if there are cash dividends to come.
func (s smileAt) flatCurve(model models.BlackScholes) curve {
	aboveFloor := market.VolType{Shift: 0 - s.Market.Floor(s.expiry)}
	return curve{name: "black-scholes", vol: s.converted(1, aboveFloor, func(float64) (float64, error) { return model.Vol, nil })}
}

func (s smileAt) hestonCurves(model models.Heston) []curve {
	floor := s.Market.Floor(s.expiry)
	curves := []curve{{name: "heston", rough: true, vol: s.implied(1, func(e formula.European) (float64, error) {
		e.Strike -= floor
		return formula.Heston(model, s.forward-floor, e)
	})}}
	if series, err := expansion.Heston(model); err == nil {
		curves = append(curves, curve{name: "series", vol: s.converted(1, market.VolType{Shift: 0 - floor}, func(strike float64) (float64, error) {
			return series.Vol(math.Log((strike-floor)/(s.forward-floor)), s.expiry)
		})})
	}
	return curves
}

func (s smileAt) sabrCurves(model models.SABR) (curves []curve) {
	model, forward, scale := fits.SABROnSpot(s.Market, model, s.expiry)
	own := s.volType
	hagan := func(strike float64) (float64, error) { return model.ImpliedVol(own, forward, strike, s.expiry) }
	if model.Boundary == models.Free && model.Beta > 0 && model.Beta < 0.5 {
		own, hagan = market.VolType{Normal: true}, func(strike float64) (float64, error) {
			return formula.FreeBoundaryVol(model, forward, strike, s.expiry)
		}
	}
	if model.Nu == 0 || model.Rho == 0 {
		curves = append(curves, curve{name: "sabr", rough: true, vol: s.implied(scale, func(e formula.European) (float64, error) {
			price, _, err := formula.SABR(model, forward, e)
			return price, err
		})})
	}
	curves = append(curves, curve{name: "hagan", vol: s.converted(scale, own, hagan)})
	if series, err := expansion.SABR(model, own, forward); err == nil {
		curves = append(curves, curve{name: "series", vol: s.converted(scale, own, func(strike float64) (float64, error) {
			if own.Normal {
				return series.Vol(strike-forward, s.expiry)
			}
			return series.Vol(math.Log((strike+own.Shift)/(forward+own.Shift)), s.expiry)
		})})
	}
	return curves
}

// Raad's links take a local vol that does not change with time, for which its root mean square until expiry stands.
func (s smileAt) localVolCurves(model models.LocalVol) []curve {
	local := func(level float64) float64 {
		var variance, from float64
		for i, slice := range model.Vol.Slices {
			to := min(slice.End, s.expiry)
			if i == len(model.Vol.Slices)-1 {
				to = s.expiry
			}
			vol := slice.At(slice.Hold(math.Log(level / s.forward)))
			variance, from = variance+vol*vol*(to-from), to
		}
		return math.Sqrt(variance / s.expiry)
	}
	link := func(name string, f func(func(float64) float64, float64, float64) (float64, error)) curve {
		return curve{name, s.converted(1, market.VolType{}, func(strike float64) (float64, error) { return f(local, s.forward, strike) }), true}
	}
	return []curve{link("zero-sigma", expansion.ZeroSigmaVol), link("lamperti", expansion.LampertiVol)}
}
