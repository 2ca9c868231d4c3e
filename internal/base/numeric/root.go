package numeric

import "math"

// Root finds a zero of f between a and b, to the last bits. It fails if f has one sign at both ends, or is NaN.
// It takes inverse quadratic steps where they are safe and bisects elsewhere (Chandrupatla's rule).
func Root(f func(float64) float64, a, b float64) (root float64, found bool) {
	fa, fb := f(a), f(b)
	if !(fa <= 0 && fb >= 0 || fa >= 0 && fb <= 0) {
		return 0, false
	}
	finest := float64(math.Abs(b-a) * 1e-25)
	for share := 0.5; ; {
		root = a
		if math.Abs(fb) < math.Abs(fa) {
			root = b
		}
		margin := (float64(2e-16*math.Abs(root)) + finest) / math.Abs(b-a)
		if fa == 0 || fb == 0 || !(margin < 0.5) {
			return root, true
		}

		// a becomes the newest point, b the other end of the bracket, and c the point that is dropped.
		x := Lerp(a, b, min(max(share, margin), 1-margin))
		fx := f(x)
		if math.IsNaN(fx) {
			return 0, false
		}
		c, fc := a, fa
		if (fx < 0) != (fa < 0) {
			c, fc, b, fb = b, fb, a, fa
		}
		a, fa = x, fx

		share = 0.5
		if along, rise := (a-b)/(c-b), (fa-fb)/(fc-fb); Square(rise) < along && Square(1-rise) < 1-along {
			share = fa/(fb-fa)*fc/(fb-fc) + (c-a)/(b-a)*fa/(fc-fa)*fb/(fc-fb)
		}
	}
}
