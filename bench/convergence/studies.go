package main

import (
	"fmt"
	"log"
	"math"

	"github.com/lockstep-mc/lockstep/internal/opinion/reference"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

// resolution gives finite differences a relative error of about 1e-4.
const resolution = 100

type study struct {
	name   string
	market market.Market
	model  models.Model
	trades []trade
}

type trade struct {
	name    string
	product pricing.Product
	exact   float64
}

// option is a vanilla or a knock-out. An absent barrier is 0.
type option struct {
	kind                         market.OptionType
	strike, lower, upper, expiry float64
}

type exactPrice func(sign, strike, lower, upper, expiry float64) float64

func (o option) trade(exact exactPrice) trade {
	kind := map[market.OptionType]string{market.Call: "call", market.Put: "put"}[o.kind]
	t := trade{name: fmt.Sprintf("%vy %s %v", o.expiry, kind, o.strike)}
	out, upper := pricing.KnockOut{Option: o.kind, Strike: o.strike, Expiry: o.expiry}, o.upper
	switch {
	case o.lower > 0 && o.upper > 0:
		t.name, out.Barrier = fmt.Sprintf("%s, out at %v and %v", t.name, o.lower, o.upper), pricing.Between(o.lower, o.upper)
	case o.upper > 0:
		t.name, out.Barrier = fmt.Sprintf("%s, out at %v", t.name, o.upper), pricing.Up(o.upper)
	case o.lower > 0:
		t.name, out.Barrier, upper = fmt.Sprintf("%s, out at %v", t.name, o.lower), pricing.Down(o.lower), math.Inf(1)
	default:
		t.product = pricing.Vanilla{Option: o.kind, Strike: o.strike, Expiry: o.expiry}
		t.exact = exact(float64(o.kind), o.strike, 0, math.Inf(1), o.expiry)
		return t
	}
	t.product, t.exact = out, exact(float64(o.kind), o.strike, o.lower, upper, o.expiry)
	return t
}

func newStudy(name string, spot, rate, yield float64, model models.Model, exact exactPrice, options []option) study {
	domestic, err1 := market.FlatCurve(rate)
	foreign, err2 := market.FlatCurve(yield)
	if err1 != nil || err2 != nil {
		log.Fatal(err1, err2)
	}
	s := study{name: name, market: market.Market{Spot: spot, Domestic: domestic, Foreign: foreign}, model: model}
	for _, o := range options {
		s.trades = append(s.trades, o.trade(exact))
	}
	return s
}

func blackScholes() study {
	r := reference.BlackScholes{Spot: 100, Rate: 0.08, Yield: 0.04, Vol: 0.25}
	s := newStudy("Black-Scholes, vol 0.25", r.Spot, r.Rate, r.Yield, models.BlackScholes{Vol: r.Vol}, r.KnockOut,
		[]option{{market.Call, 100, 0, 130, 1}, {market.Call, 100, 80, 130, 1}})
	s.trades = append(s.trades,
		trade{"1y no-touch 86 and 116", pricing.NoTouch{Expiry: 1, Barrier: pricing.Between(86, 116)}, r.NoTouch(86, 116, 1)},
		trade{"1y touch 105, paid at the hit", pricing.Touch{Expiry: 1, Barrier: pricing.Up(105), PayAtHit: true}, r.TouchAtHit(0, 105, 1)})
	return s
}

func heston(m models.Heston, rate, yield float64, options ...option) study {
	r := reference.Heston{Spot: 100, Rate: rate, Yield: yield, V0: m.V0, Kappa: m.Kappa, Theta: m.Theta, Xi: m.Xi, Rho: m.Rho}
	name := fmt.Sprintf("Heston, v0 %v, κ %v, θ %v, ξ %v, ρ %v", m.V0, m.Kappa, m.Theta, m.Xi, m.Rho)
	return newStudy(name, r.Spot, rate, yield, m, func(sign, strike, lower, upper, expiry float64) float64 {
		if lower == 0 && math.IsInf(upper, 1) {
			return r.Vanilla(sign, strike, expiry)
		}
		return r.KnockOut(sign, strike, lower, upper, expiry, resolution)
	}, options)
}

func cev(r reference.CEV, expiry float64, strikes ...float64) study {
	name, model := "Absorbing", models.SABR{Alpha: r.Alpha, Beta: r.Beta, Boundary: models.Absorbing}
	if r.Free {
		name, model.Boundary = "Free", models.Free
	}
	var options []option
	for _, strike := range strikes {
		options = append(options, option{kind: market.Call, strike: strike, expiry: expiry})
	}
	name = fmt.Sprintf("%s CEV, F %v, α %v, β %v", name, r.Forward, r.Alpha, r.Beta)
	return newStudy(name, r.Forward, 0, 0, model, func(_, strike, _, _, expiry float64) float64 { return r.Call(strike, expiry) }, options)
}

func sabr(r reference.SABR, options ...option) study {
	model := models.SABR{Alpha: r.Alpha, Beta: r.Beta, Rho: r.Rho, Nu: r.Nu, Boundary: models.Absorbing, Horizon: options[0].expiry}
	name := fmt.Sprintf("SABR, S %v, α %v, β %v, ρ %v, ν %v", r.Spot, r.Alpha, r.Beta, r.Rho, r.Nu)
	return newStudy(name, r.Spot, r.Rate, r.Yield, model, func(sign, strike, lower, upper, expiry float64) float64 {
		return r.KnockOut(sign, strike, lower, upper, expiry, resolution)
	}, options)
}

func studies() []study {
	const call, put = market.Call, market.Put
	return []study{
		blackScholes(),
		heston(models.Heston{V0: 0.04, Kappa: 0.5, Theta: 0.04, Xi: 1, Rho: -0.9}, 0, 0,
			option{call, 100, 0, 0, 10}, option{call, 140, 0, 0, 10}),
		heston(models.Heston{V0: 0.04, Kappa: 1.5, Theta: 0.05, Xi: 0.5, Rho: -0.6}, 0.03, 0.01,
			option{call, 100, 0, 130, 1}, option{put, 100, 75, 0, 1}),
		heston(models.Heston{V0: 0.04, Kappa: 1, Theta: 0.04, Xi: 0.9, Rho: -0.5}, 0, 0,
			option{put, 100, 75, 0, 2}, option{call, 100, 80, 125, 2}),
		cev(reference.CEV{Forward: 0.04, Alpha: 0.04, Beta: 0.1}, 3, 0.01, 0.08),
		cev(reference.CEV{Forward: 1, Alpha: 0.6, Beta: 0.25, Free: true}, 3, 0, 1),
		cev(reference.CEV{Forward: 0.002, Alpha: 0.05, Beta: 0.4, Free: true}, 3, 0, 0.01),
		sabr(reference.SABR{Spot: 0.05, Alpha: 0.4, Beta: 0.3, Nu: 0.6}, option{call, 0.05, 0, 0, 1}, option{call, 0.1, 0, 0, 1}),
		sabr(reference.SABR{Spot: 0.5, Alpha: 0.5, Beta: 0.5, Rho: -0.5, Nu: 0.4}, option{call, 0.5, 0, 0, 2}, option{put, 0.1, 0, 0, 2}),
		sabr(reference.SABR{Spot: 1.0988, Rate: 0.0054, Yield: -0.0026, Alpha: 0.1075, Beta: 0.5, Rho: -0.2206, Nu: 0.5592},
			option{call, 1.09, 0, 1.2, 1}, option{put, 1.1, 0.98, 0, 1}),
		sabr(reference.SABR{Spot: 1.0988, Alpha: 0.1162, Beta: 0.5, Rho: 0.0078, Nu: 2.1266}, option{call, 1.09, 0, 1.12, 0.04}),
		sabr(reference.SABR{Spot: 100, Rate: 0.03, Yield: 0.01, Alpha: 0.3, Beta: 1, Rho: -0.7, Nu: 1},
			option{call, 100, 0, 130, 1}, option{put, 100, 75, 0, 1}),
		sabr(reference.SABR{Spot: 100, Alpha: 1, Beta: 0.7, Rho: -0.5, Nu: 0.8}, option{call, 100, 75, 130, 1}),
	}
}
