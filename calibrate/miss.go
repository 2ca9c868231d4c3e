package calibrate

import (
	"fmt"
	"math"

	"github.com/lockstep-mc/lockstep/market"
)

// poorFit is the relative miss in vol that earns a model with few parameters a notice.
const poorFit = 0.03

// worstMiss keeps the quote that a fit misses most.
type worstMiss struct {
	smile    int
	quote    market.Quote
	relative float64
}

func (w *worstMiss) see(smile int, quote market.Quote, relative float64) {
	if math.Abs(relative) > math.Abs(w.relative) {
		*w = worstMiss{smile, quote, relative}
	}
}

func (w *worstMiss) notices(model string) []Notice {
	if math.Abs(w.relative) <= poorFit {
		return nil
	}
	return []Notice{{w.smile, w.quote.Strike, fmt.Sprintf("%s fits poorly, and here worst, by about %s", model, w.size())}}
}

func (w *worstMiss) size() string { return fmt.Sprintf("%+.3g bp", 1e4*w.relative*w.quote.Vol) }
