package market

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/kernels"
)

// Vasicek is the short rate dr = MeanReversion (Mean - r) dt + Sigma dW, from Rate.
// Hull-White with the same MeanReversion and Sigma, on its curve, is that model.
type Vasicek struct {
	Rate, Mean, MeanReversion, Sigma float64
}

// Curve returns the model's discount curve.
func (v Vasicek) Curve() (*Curve, error) {
	err := fault.Join(fault.Within("rate", v.Rate, -1, 1), fault.Within("mean", v.Mean, -1, 1),
		fault.Within("mean_reversion", v.MeanReversion, 0, 10), fault.Within("sigma", v.Sigma, 0, 1))
	c := &Curve{logDiscount: func(t float64) float64 {
		memory := float64(t * numeric.Growth(-v.MeanReversion*t))
		return float64(v.Sigma*v.Sigma*t*t*t*numeric.IntegratedMemory(v.MeanReversion*t)/2) - float64(v.Mean*(t-memory)) - float64(v.Rate*memory)
	}}
	if err == nil && !(kernels.Exp(c.logDiscount(fault.Horizon)) < math.MaxFloat64) {
		err = fault.In("sigma", "%v makes distant discount factors overflow", v.Sigma)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}
