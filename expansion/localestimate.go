package expansion

import (
	"cmp"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/series"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// EstimateCEV returns the parameters of [CEV] from the line that fits the logarithms of a plain lognormal smile, of two
// quotes or more. Its slope is (beta - 1) / 2, and beta may be any number. The estimate is that of the limit of short
// expiries.
func EstimateCEV(smile market.Smile) (alpha, beta float64, err error) {
	quotes := series.Quotes(smile)
	for i, q := range quotes {
		quotes[i].Vol = kernels.Log(q.Vol)
	}
	line, err := series.Regress(quotes, 1)
	if err := cmp.Or(checkLognormal(smile), err); err != nil {
		return 0, 0, err
	}
	beta = series.Sum(1, 2*line[0][1])
	alpha = kernels.Exp(series.Sum(line[0][0], (1-beta)*kernels.Log(smile.Forward())))
	if err := outOfRange(fault.Positive("alpha", alpha)); err != nil {
		return 0, 0, err
	}
	return alpha, beta, nil
}

// EstimateLocalVol returns the coefficients of a local vol that is a polynomial in log moneyness, which are one row for
// [LocalVol]. It inverts the series for the polynomial of the same degree, from 0 to 5, that fits a plain lognormal
// smile. The estimate is that of the limit of short expiries.
func EstimateLocalVol(smile market.Smile, degree int) ([]float64, error) {
	if err := cmp.Or(checkLognormal(smile), fault.Within("degree", float64(degree), 0, series.Order)); err != nil {
		return nil, err
	}
	implied, err := series.Regress(series.Quotes(smile), degree)
	if err := cmp.Or(err, outOfRange(fault.Positive("coefficients[0]", implied[0][0]))); err != nil {
		return nil, err
	}
	// At expiry zero the implied vol a has a² = local (a - x ∂a/∂x).
	a, square, local := implied[0], implied.Times(implied)[0], make([]float64, degree+1)
	for n := range local {
		rest := square[n]
		for k := range n {
			rest -= float64(local[k] * float64(1-n+k) * a[n-k])
		}
		local[n] = rest / a[0]
	}
	return finite(local)
}

// EstimateSpotPolynomial is [EstimateLocalVol] for the coefficients of [SpotPolynomial]. The two polynomials have the
// same derivatives at the forward.
func EstimateSpotPolynomial(smile market.Smile, degree int) ([]float64, error) {
	inLog, err := EstimateLocalVol(smile, degree)
	if err != nil {
		return nil, err
	}
	// First in u = S / forward - 1, of which the log moneyness is log(1 + u).
	log1p := series.Terms{{0, 1, -1.0 / 2, 1.0 / 3, -1.0 / 4, 1.0 / 5}}
	var inReturn series.Terms
	for n := degree; n >= 0; n-- {
		inReturn = inReturn.Times(log1p)
		inReturn[0][0] += inLog[n]
	}
	u := series.Terms{{-1, 1 / smile.Forward()}}
	var inSpot series.Terms
	for n := degree; n >= 0; n-- {
		inSpot = inSpot.Times(u)
		inSpot[0][0] += inReturn[0][n]
	}
	return finite(inSpot[0][: degree+1 : degree+1])
}

func finite(coefficients []float64) ([]float64, error) {
	for _, c := range coefficients {
		if err := outOfRange(fault.Finite("coefficients", c)); err != nil {
			return nil, err
		}
	}
	return coefficients, nil
}
