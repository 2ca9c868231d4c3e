// Package stopping finds when to exercise, by least squares on recorded paths (Longstaff and Schwartz 2001).
//
// It knows no model and no trade. Each path's cash flows are hedged with the rises of the Brownian motions (Potters, Bouchaud
// and Sestovic 2001), which leaves their mean as it is and takes most of the noise out of the fit and out of the price.
package stopping

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/numeric"
)

// Date is what the paths show at a time. Each slice has a number for each path. Money is discounted on today's curve.
type Date struct {
	Side     float64   // 1 for the holder's right, -1 for the issuer's, and 0 for none
	Going    []float64 // above zero where the trade has not ended by its own terms
	Offered  []float64 // above zero where the right can be used
	Amount   []float64 // that using it pays
	Deflator []float64 // the path's discount factor over today's
	Cash     []float64 // deflated, that is paid from here to the next date

	// State is what the future depends on, with the most telling first. The first Main of them may be multiplied together.
	State [][]float64
	Main  int

	Rises [][]float64 // from here to the next date. Each has a mean of zero, and they are nearly uncorrelated
}

// Rule is what is done at a date.
type Rule struct {
	// Gain is what the party gains by using its right, which it does where that is above zero. It is empty for never.
	Gain Surface
	// MustPay says that waiting is worth something to the party, so the amount must be in its favour too.
	MustPay bool
	// Hedges are the amounts of each rise to hold, before the deflator.
	Hedges []Surface
	States int // the numbers of the state that it was fitted on
}

// fitter goes back through the dates.
type fitter struct {
	hedged, plain []float64 // each path's deflated cash flows under the later rules
	rows          []int32
	target, gain  []float64
	weights       []float64
	scales        []float64
	table
}

// Fit returns a rule for each date. It asks for the dates from the last to the first, and is done with each before the next.
func Fit(ctx context.Context, dates, paths int, date func(k int) (*Date, error)) ([]Rule, error) {
	f := fitter{hedged: make([]float64, paths), plain: make([]float64, paths)}
	f.target, f.gain, f.weights = make([]float64, paths), make([]float64, paths), make([]float64, paths)
	rules := make([]Rule, dates)
	for k := dates - 1; k >= 0; k-- {
		d, err := date(k)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		for i, cash := range d.Cash {
			f.hedged[i], f.plain[i] = f.hedged[i]+cash, f.plain[i]+cash
		}
		if rules[k].Hedges, rules[k].States = f.hedge(d), len(d.State); d.Side != 0 {
			f.decide(d, &rules[k])
		}
	}
	return rules, nil
}

// choose keeps the paths that a flag marks. It leaves out any with a number that is not finite, which the price will report.
func (f *fitter) choose(d *Date, flag []float64, mustPay bool) {
	rows, count := slices.Grow(f.rows[:0], len(flag))[:len(flag)], 0
	for i, on := range flag {
		pays := 1 // as a number, since no branch on it could be predicted
		if mustPay {
			pays = 0
			if d.Side*d.Amount[i] > 0 {
				pays = 1
			}
		}
		if rows[count] = int32(i); on > 0 && math.Abs(f.hedged[i]) <= math.MaxFloat64 {
			count += pays
		}
	}
	f.rows = rows[:count]
}

// evenOut returns what to multiply each row by, or nil, so that a long tail does not decide a fit. Far out in one, as on
// a call of many years, the noise of a path's cash flows is in proportion to its first variable.
func (f *fitter) evenOut(d *Date, main []variable) []float64 {
	const longTail = 2 // times the width of the bulk
	if main == nil {
		return nil
	}
	v := main[0]
	middle, bulk := quantile(v.sorted, 0.5), quantile(v.sorted, 0.9)-quantile(v.sorted, 0.1)
	if v.isFlag || !(bulk > 1e-3*v.spread) || max(quantile(v.sorted, 1)-middle, middle-v.sorted[0]) < longTail*bulk {
		return nil
	}
	f.scales = f.scales[:0]
	for _, i := range f.rows {
		f.scales = append(f.scales, 1/(1+math.Abs(d.State[v.place][i]-middle)/bulk))
	}
	return f.scales
}

// hedge fits what to hold of each rise, and takes its gains from the paths. The rises are uncorrelated, so each is fitted
// in turn to what the others have left.
func (f *fitter) hedge(d *Date) []Surface {
	if f.choose(d, d.Going, false); len(d.Rises) == 0 || len(f.rows) < 4*rowsPerTerm {
		return nil
	}
	main, _ := variablesOf(d, f.rows)
	scales := f.evenOut(d, main)
	f.fill(hedgeBasis(main, len(f.rows), len(d.Rises)), d.State, f.rows, scales)
	left, held := f.target[:len(f.rows)], f.gain[:len(f.rows)]
	for j, i := range f.rows {
		left[j] = f.hedged[i] / d.Deflator[i]
	}
	if scales != nil {
		f.Multiply(left, scales, left)
	}
	f.factor(nil)
	f.evaluate(f.solve(left), held)
	for j := range left {
		left[j] -= held[j]
	}
	hedges := make([]Surface, len(d.Rises))
	for m, rise := range d.Rises {
		if weights := f.holding(left, rise); weights != nil {
			hedges[m] = Surface{f.basis, weights}
			f.evaluate(weights, held)
			for j, i := range f.rows {
				gained := float64(held[j] * rise[i])
				if left[j] -= gained; scales != nil {
					gained /= scales[j]
				}
				f.hedged[i] -= float64(gained * d.Deflator[i])
			}
		}
	}
	return hedges
}

// holding returns the weights of a hedge, shrunk by the share of what they explain that chance alone would (James and
// Stein). They are nil for a rise that does not matter.
func (f *fitter) holding(left, rise []float64) []float64 {
	squares, moments := f.weights[:len(left)], f.gain[:len(left)]
	for j, i := range f.rows {
		squares[j], moments[j] = rise[i]*rise[i], rise[i]*left[j]
	}
	f.factor(squares)
	weights := f.solve(moments)
	shrink := 1 - float64(f.rank)*f.Dot(left, left)/float64(len(left))/f.explained
	if !(shrink > 0) {
		return nil
	}
	for k := range weights {
		weights[k] *= shrink
	}
	return weights
}

// decide fits the gain from using a right, and uses it.
func (f *fitter) decide(d *Date, rule *Rule) {
	rule.MustPay = true
	for i, later := range f.plain {
		rule.MustPay = rule.MustPay && !(d.Offered[i] > 0 && d.Side*later < 0)
	}
	if f.choose(d, d.Offered, rule.MustPay); len(f.rows) == 0 {
		return
	}
	target, gain := f.target[:len(f.rows)], f.gain[:len(f.rows)]
	for j, i := range f.rows {
		target[j] = d.Side * (d.Amount[i] - f.hedged[i]/d.Deflator[i])
	}
	main, minor := variablesOf(d, f.rows)
	scales := f.evenOut(d, main)
	if scales != nil {
		f.Multiply(target, scales, target)
	}
	f.fill(gainBasis(main, minor, len(f.rows)), d.State, f.rows, scales)
	f.factor(nil)
	weights := f.solve(target)
	if f.evaluate(weights, gain); f.rank > 1 && f.weighBoundary(gain) {
		f.factor(f.weights[:len(f.rows)])
		f.Multiply(target, f.weights, gain)
		weights = f.solve(gain)
		f.evaluate(weights, gain)
	}
	if !isWorthwhile(target, gain) {
		return
	}
	rule.Gain = Surface{f.basis, weights}
	for j, i := range f.rows {
		if gain[j] > 0 {
			f.hedged[i] = d.Amount[i] * d.Deflator[i]
			f.plain[i] = f.hedged[i]
		}
	}
}

// weighBoundary gives most weight to the paths on which the choice is close, since only the sign of the gain matters.
func (f *fitter) weighBoundary(gain []float64) (can bool) {
	const nearShare = 0.2
	sizes := make([]float64, min(len(gain), sampled))
	for j := range sizes {
		sizes[j] = math.Abs(gain[j])
	}
	near := quantile(sorted(sizes), max(nearShare, float64(2*rowsPerTerm*f.rank)/float64(len(gain))))
	for j, g := range gain {
		f.weights[j] = 1 / (1 + numeric.Square(g/near))
	}
	return near > 0
}

// Outright returns the gain of a right that every path sees alike, as today's, from that on paths which no rule was fitted to.
// It leans three standard errors towards using the right, or noise could put a price below what is there for the taking.
func Outright(gains []float64) Surface {
	var total, squares float64
	count := float64(len(gains))
	for _, g := range gains {
		total += g
	}
	for _, g := range gains {
		squares += numeric.Square(g - total/count)
	}
	return Surface{&Basis{Terms: []Term{{one, one}}}, []float64{(total + float64(3*math.Sqrt(squares))) / count}}
}

// isWorthwhile reports whether a rule gains on the paths that it was fitted to.
func isWorthwhile(target, gain []float64) bool {
	total := 0.0
	for j, g := range gain {
		if g > 0 {
			total += target[j]
		}
	}
	return total > 0
}
