package kernels

import "github.com/lockstep-mc/lockstep/internal/engine/param"

// These give the bits of payAtExpiry or paySmoothly and then fold, for an option with one barrier and no rebate, on
// finite spots. They are most of a big book's time. Signs are in the columns, so that one kernel serves every kind.

//lockstep:kernel
func foldPlain(p *param.Plain, x, e eighths) moments {
	return join(
		join(pair(plain(p, x.a, e.a), plain(p, x.e, e.e)), pair(plain(p, x.c, e.c), plain(p, x.g, e.g))),
		join(pair(plain(p, x.b, e.b), plain(p, x.f, e.f)), pair(plain(p, x.d, e.d), plain(p, x.h, e.h))))
}

// foldPlainPair halves the cost of the calls and the loads.
//
//lockstep:kernel
func foldPlainPair(p *param.PlainPair, x, e eighths) two {
	return joinTwo(
		joinTwo(pairTwo(p, x.a, e.a, x.e, e.e), pairTwo(p, x.c, e.c, x.g, e.g)),
		joinTwo(pairTwo(p, x.b, e.b, x.f, e.f), pairTwo(p, x.d, e.d, x.h, e.h)))
}

type two struct{ first, second moments }

func joinTwo(a, b two) two { return two{join(a.first, b.first), join(a.second, b.second)} }

func pairTwo(p *param.PlainPair, x, e, y, f float64) two {
	return two{pair(plain(&p.First, x, e), plain(&p.First, y, f)), pair(plain(&p.Second, x, e), plain(&p.Second, y, f))}
}

//lockstep:kernel
func sumPlain(p *param.Plain, x, e eighths) float64 { return foldPlain(p, x, e).sum }

func plain(p *param.Plain, x, extreme float64) float64 {
	return choose(extreme < p.Limit, maximum(p.Offset+x, 0), 0)
}

//lockstep:kernel
func sumSmoothPlain(p *param.Plain, x, e eighths) float64 {
	return ((smoothPlain(p, x.a, e.a) + smoothPlain(p, x.e, e.e)) + (smoothPlain(p, x.c, e.c) + smoothPlain(p, x.g, e.g))) +
		((smoothPlain(p, x.b, e.b) + smoothPlain(p, x.f, e.f)) + (smoothPlain(p, x.d, e.d) + smoothPlain(p, x.h, e.h)))
}

func smoothPlain(p *param.Plain, x, extreme float64) float64 {
	return float64(bentRamp(fma(-p.Slope, extreme, p.Limit)) * maximum(p.Offset+x, 0))
}

// signColumns makes the columns that those read, each followed by its negative.
//
//lockstep:kernel
func signColumns(spot float64, seen extremes) (a, b, c, d, e, f float64) {
	return spot, -spot, seen.high, -seen.high, seen.low, -seen.low
}
