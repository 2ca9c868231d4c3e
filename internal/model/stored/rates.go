package stored

import (
	"github.com/lockstep-mc/lockstep/internal/model/hullwhite"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
)

// RateSABR is a fit to each rate.
type RateSABR struct {
	Beta     float64    `json:"beta"`
	Shift    float64    `json:"shift"`
	Boundary int        `json:"boundary"`
	Nodes    []RateNode `json:"nodes"`
}

// RateNode is one rate's parameters.
type RateNode struct {
	Expiry float64 `json:"expiry"`
	Tenor  float64 `json:"tenor"`
	Alpha  float64 `json:"alpha"`
	Rho    float64 `json:"rho"`
	Nu     float64 `json:"nu"`
}

// Hybrid is the two short rates, and the leverage that goes with them.
type Hybrid struct {
	Domestic     hullwhite.Model `json:"domestic"`
	Foreign      hullwhite.Model `json:"foreign"`
	Correlations Correlations    `json:"correlation"`
	SLV
}

// Correlations are a hybrid's.
type Correlations struct {
	SpotDomestic    float64 `json:"spot_domestic"`
	SpotForeign     float64 `json:"spot_foreign"`
	DomesticForeign float64 `json:"domestic_foreign"`
}

// BondDupire is a bond's payments, and its smiles with their local volatility.
type BondDupire struct {
	Payments      []Payment          `json:"payments"`
	MeanReversion float64            `json:"mean_reversion"`
	Sigma         float64            `json:"sigma"`
	Level         float64            `json:"level"`
	Smiles        []BondSmile        `json:"smiles"`
	Vol           *leverage.Function `json:"local_vol"`
}

// Payment is a bond's, with its alpha.
type Payment struct {
	Date   float64 `json:"date"`
	Amount float64 `json:"amount"`
	Alpha  float64 `json:"alpha"`
}

// BondSmile is the smile of one expiry.
type BondSmile struct {
	Expiry    float64 `json:"expiry"`
	Forward   float64 `json:"forward"`
	Level     float64 `json:"level"`
	Slope     float64 `json:"slope"`
	Curvature float64 `json:"curvature"`
}
