package calibrate_test

import (
	"testing"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/stretchr/testify/assert"
)

// With a flat vol on the spot less its dividends, Black's formula on that part is exact.
func TestSABRBetweenExpiriesThatStraddleADividend(t *testing.T) {
	const vol, day = 0.2, 1.0 / 365
	m := market.Market{Spot: 100, Dividends: check.Must(market.NewDividends([]market.Dividend{{ExDate: 45 * day, Cash: 4}}))}
	black := func(strike, expiry float64) float64 {
		return check.Must(market.VolType{Shift: -m.Floor(expiry)}.Price(market.Call, m.Forward(expiry), strike, expiry, vol))
	}
	var smiles []market.Smile
	for _, expiry := range []float64{30 * day, 91 * day} {
		var quotes []market.Quote
		for _, strike := range []float64{90, 95, 100, 105, 110} {
			implied := check.Must(market.VolType{}.ImpliedVol(market.Call, m.Forward(expiry), strike, expiry, black(strike, expiry)))
			quotes = append(quotes, market.Quote{Strike: strike, Vol: implied})
		}
		smiles = append(smiles, check.Must(m.SmileFromStrikes(expiry, market.VolType{}, quotes)))
	}
	book := pricing.Book{Market: m, Model: check.Must(calibrate.SABR(m, smiles, calibrate.SABROptions{Beta: 0.5}))}
	for _, expiry := range []float64{10 * day, 44 * day, 46 * day, 60 * day} {
		book.Trades = []pricing.Trade{{Notional: 1, Product: pricing.Vanilla{Option: market.Call, Strike: m.Forward(expiry), Expiry: expiry}}}
		assert.InEpsilon(t, black(m.Forward(expiry), expiry), check.Must(pricing.Formula(book))[0].Price, 1e-3, expiry/day)
	}
}
