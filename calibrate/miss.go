package calibrate

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/misfit"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// worstMiss keeps the quote that a fit misses most.
type worstMiss struct{ misfit.Worst }

// see takes a miss as a share of the vol.
func (w *worstMiss) see(smile int, quote market.Quote, relative float64) {
	w.See(smile, misfit.Miss{Quote: quote, Size: float64(relative * quote.Vol)})
}

func (w *worstMiss) notices(model string) []Notice {
	if text := w.Remark(model); text != "" {
		return []Notice{{w.Smile, w.Strike, text, warning.PoorFit}}
	}
	return nil
}

// sabrMisses are those of Hagan's formula, for a model of the spot less the smile's floor.
func sabrMisses(model models.SABR, s market.Smile) (misses []misfit.Miss, err error) {
	model.Shift -= s.Floor()
	misses = misfit.Of(s, func(strike float64) float64 {
		vol, failed := model.ImpliedVol(s.VolType(), s.Forward(), strike, s.Expiry())
		err = cmp.Or(err, failed)
		return vol
	})
	return misses, err
}

// restate returns the vol of another type that gives an option the same price, or NaN if there is none.
func restate(s market.Smile, strike, vol float64, from, to market.VolType) float64 {
	if from == to {
		return vol
	}
	option := outOfTheMoney(s, strike)
	price, noPrice := from.Price(option, s.Forward(), strike, s.Expiry(), vol)
	vol, noVol := to.ImpliedVol(option, s.Forward(), strike, s.Expiry(), price)
	if noPrice != nil || noVol != nil {
		return math.NaN()
	}
	return vol
}
