package market

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
)

// Strangle is a broker's quote at one delta. Its price is that of a put and a call at one vol, and any smile of that
// expiry must give the same. The risk reversal is between two other strikes, which are among the smile's quotes.
type Strangle struct {
	Put, Call                 Quote
	ReversalPut, ReversalCall Quote
}

// smileOfMarketStrangles finds the smile strangles whose smile gives back the prices of the market's
// (Xiong 2024, section 2.6.3.2).
func (m Market) smileOfMarketStrangles(q DeltaQuote) (Smile, error) {
	broker, start := make([]Strangle, len(q.Wings)), make([]float64, len(q.Wings))
	for i, w := range q.Wings {
		var err error
		broker[i].Put, broker[i].Call, err = m.wingQuotes(q, w, q.ATM+w.Strangle, q.ATM+w.Strangle)
		if err != nil {
			return Smile{}, err
		}
		start[i] = w.Strangle / q.ATM
	}
	trial := func(strangles []float64) (Smile, error) {
		t := q
		t.Wings = slices.Clone(q.Wings)
		for i, strangle := range strangles {
			t.Wings[i].Strangle = float64(strangle * q.ATM)
		}
		return m.smileOf(t)
	}
	if _, err := trial(start); err != nil {
		return Smile{}, err
	}

	strangles, cost := numeric.LeastSquares(func(strangles []float64) (misses []float64) {
		s, err := trial(strangles)
		if err != nil {
			return nil
		}
		at := s.spline()
		for _, b := range broker {
			onSmile := s.price(Put, at(b.Put.Strike)) + s.price(Call, at(b.Call.Strike))
			misses = append(misses, onSmile/(s.price(Put, b.Put)+s.price(Call, b.Call))-1)
		}
		return misses
	}, start)
	if cost > 1e-18 {
		return Smile{}, fault.In(q.Wings[0].field("bf"), "no smile with these risk reversals gives back the price of this market strangle")
	}
	s, err := trial(strangles)
	for i := range broker {
		broker[i].ReversalPut, broker[i].ReversalCall = s.quotes[len(broker)-i-1], s.quotes[len(broker)+i+1]
	}
	s.strangles = broker
	return s, err
}

// spline joins the quotes as a surface does by default: by a natural spline of the log vol in the log strike.
func (s Smile) spline() func(strike float64) Quote {
	var knots, logVols []float64
	for _, q := range slices.SortedFunc(slices.Values(s.quotes), byStrike) {
		knots, logVols = append(knots, kernels.Log(q.Strike/s.forward)), append(logVols, kernels.Log(q.Vol))
	}
	spline := numeric.NewSpline(knots, logVols)
	return func(strike float64) Quote {
		return Quote{strike, kernels.Exp(spline.At(kernels.Log(strike / s.forward)))}
	}
}
