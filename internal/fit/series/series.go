// Package series holds the implied-vol series of Heston and SABR, and the estimators that invert them (Ryu 2019,
// chapter 3). Fits start from the estimates, so these have the same bits on every machine.
package series

// Order is the highest that [Terms] can hold. The expiry counts twice, since moneyness shrinks as its root.
const Order = 5

// Terms is a power series in moneyness x and expiry T, cut off at [Order]. Element [j][i] multiplies T^j x^i.
type Terms [Order/2 + 1][Order + 1]float64

// At sums the series.
func (s Terms) At(x, expiry float64) (value float64) {
	for j := len(s) - 1; j >= 0; j-- {
		row := 0.0
		for i := Order - 2*j; i >= 0; i-- {
			row = float64(row*x) + s[j][i]
		}
		value = float64(value*expiry) + row
	}
	return value
}

// Each yields the powers of x and of T up to [Order], by T and then by x.
func Each(yield func(i, j int) bool) {
	for j := range Order/2 + 1 {
		for i := range Order + 1 - 2*j {
			if !yield(i, j) {
				return
			}
		}
	}
}

// Times returns the product of two series.
func (s Terms) Times(other Terms) (product Terms) {
	for i, j := range Each {
		for k, l := range Each {
			if k <= i && l <= j {
				product[j][i] += float64(s[l][k] * other[j-l][i-k])
			}
		}
	}
	return product
}

// Sum adds products without letting Go fuse them.
func Sum(terms ...float64) (sum float64) {
	for _, term := range terms {
		sum += float64(term)
	}
	return sum
}
