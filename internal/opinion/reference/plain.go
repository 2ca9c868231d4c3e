package reference

import (
	"math"
	"math/rand/v2"
)

// Payment is an amount paid at a time, which is negative if it is in the past.
type Payment struct{ Time, Amount float64 }

// Simulate prices payoff by textbook Monte Carlo: exact lognormal steps to the
// rising future times, a fixed seed and no variance reduction. Each payment is
// discounted from its own time, and past ones count for nothing. The spots are
// overwritten by the next path, so payoff must not keep them.
func (m BlackScholes) Simulate(times []float64, paths int, payoff func(spots []float64) []Payment) (price, stdErr float64) {
	random := rand.New(rand.NewPCG(1, 2))
	spots := make([]float64, len(times))
	var squaredDeviations float64
	for path := range paths {
		spot, now := m.Spot, 0.0
		for i, t := range times {
			spot *= math.Exp(m.logDrift()*(t-now) + m.Vol*math.Sqrt(t-now)*random.NormFloat64())
			spots[i], now = spot, t
		}
		// The update of Welford (1962) keeps a small variance from cancelling.
		value := m.presentValue(payoff(spots))
		surprise := value - price
		price += surprise / float64(path+1)
		squaredDeviations += surprise * (value - price)
	}
	return price, math.Sqrt(squaredDeviations / float64(paths-1) / float64(paths))
}

func (m BlackScholes) presentValue(payments []Payment) (value float64) {
	for _, payment := range payments {
		if payment.Time >= 0 {
			value += payment.Amount * m.discount(payment.Time)
		}
	}
	return value
}
