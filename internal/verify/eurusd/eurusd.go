// Package eurusd holds the market that tests and benchmarks share.
package eurusd

import (
	"errors"

	"github.com/lockstep-mc/lockstep/market"
)

// The EURUSD market of 27 July 2015, with flat curves at the one-year rates.
const (
	Spot         = 1.0988
	DomesticRate = 0.0054
	ForeignRate  = -0.0026
)

// Quotes returns the market and its 35 quotes (Frankena 2016, table 5), with a shift added to every vol.
func Quotes(shift float64) (market.Market, []market.Smile, error) {
	domestic, domesticErr := market.FlatCurve(DomesticRate)
	foreign, foreignErr := market.FlatCurve(ForeignRate)
	m := market.Market{Spot: Spot, Domestic: domestic, Foreign: foreign}
	if err := errors.Join(domesticErr, foreignErr); err != nil {
		return m, nil, err
	}
	var smiles []market.Smile
	for _, q := range []struct{ days, atm, rr25, rr10, bf25, bf10 float64 }{
		{7, 11.5975, 0.15, 0.24, 0.19, 0.63},
		{14, 11.2275, -0.06, -0.1, 0.18, 0.57},
		{30, 10.3575, -0.28, -0.45, 0.19, 0.54},
		{60, 10.7025, -0.51, -0.86, 0.21, 0.65},
		{92, 10.5025, -0.65, -1.09, 0.24, 0.73},
		{184, 10.435, -1.07, -1.84, 0.27, 0.88},
		{366, 10.3825, -1.35, -2.32, 0.31, 1.03},
	} {
		smile, err := m.SmileFromDeltas(market.DeltaQuote{Expiry: q.days / 365, ATM: q.atm/100 + shift, Wings: []market.Wing{
			{Delta: 0.25, RiskReversal: q.rr25 / 100, Strangle: q.bf25 / 100},
			{Delta: 0.1, RiskReversal: q.rr10 / 100, Strangle: q.bf10 / 100},
		}})
		if err != nil {
			return m, nil, err
		}
		smiles = append(smiles, smile)
	}
	return m, smiles, nil
}
