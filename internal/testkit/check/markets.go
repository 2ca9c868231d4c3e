package check

import (
	"github.com/lockstep-mc/lockstep/internal/verify/eurusd"
	"github.com/lockstep-mc/lockstep/market"
)

// EURUSD returns the 35 quotes of 27 July 2015 (Frankena 2016, table 5), with flat curves at the one-year rates.
func EURUSD() (market.Market, []market.Smile) {
	m, smiles, err := eurusd.Quotes(0)
	return Must(m, err), smiles
}
