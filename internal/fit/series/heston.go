package series

import (
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/models"
)

// Heston returns the series to third order (Ryu 2019, section 3.1). The term in x T is derived again: his is wrong.
func Heston(h models.Heston) Terms {
	vol, lean, xi2 := math.Sqrt(h.V0), h.Rho*h.Xi, float64(h.Xi*h.Xi)
	drift, cube := h.Kappa*(h.Theta-h.V0), h.V0*vol
	return Terms{
		{vol, lean / (4 * vol), Sum(2*xi2, -5*lean*lean) / (48 * cube), hestonCubic(vol, lean, xi2)},
		{
			Sum(12*lean*h.V0, 24*drift, -4*xi2, lean*lean) / (96 * vol),
			lean * Sum(-4*lean*h.V0, -40*drift, -32*h.Kappa*h.V0, 12*xi2, -9*lean*lean) / (384 * cube),
		},
	}
}

func hestonCubic(vol, lean, xi2 float64) float64 {
	return lean * Sum(8*lean*lean, -5*xi2) / (96 * power(vol, 5))
}

// EstimateHeston inverts the polynomial that fits the quotes, which need two expiries. The parameters may be out of
// range: V0 is negative if the fitted vol is, Xi is NaN if its square is negative, and Kappa is lost if Rho is 0.
func EstimateHeston(quotes []Quote) (models.Heston, error) {
	m, err := Regress(quotes, 2, 1)
	if err != nil {
		return models.Heston{}, err
	}
	// The term in x³ is as large as that in x T, which gives Kappa, and would pass for it. The lower terms fix it.
	cubic, rest := hestonCubic(hestonSmile(m)), slices.Clone(quotes)
	for i, q := range rest {
		rest[i].Vol -= float64(cubic * power(q.X, 3))
	}
	m, err = Regress(rest, 2, 1)
	if err != nil {
		return models.Heston{}, err
	}
	vol, lean, xi2 := hestonSmile(m)
	v0, xi := float64(vol*math.Abs(vol)), math.Sqrt(xi2)
	drift := Sum(96*vol*m[1][0], -12*lean*v0, 4*xi2, -lean*lean) / 24
	kappa := Sum(-384*v0*vol*m[1][1]/lean, -4*lean*v0, -40*drift, 12*xi2, -9*lean*lean) / (32 * v0)
	return models.Heston{V0: v0, Kappa: kappa, Theta: v0 + drift/kappa, Xi: xi, Rho: lean / xi}, nil
}

// hestonSmile returns what the level, slope and curvature at expiry zero give: the root of V0, Rho Xi, and Xi².
func hestonSmile(m Terms) (vol, lean, xi2 float64) {
	vol, lean = m[0][0], 4*m[0][0]*m[0][1]
	return vol, lean, Sum(24*power(vol, 3)*m[0][2], 2.5*lean*lean)
}
