package models

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/market"
)

// BlackScholes is a lognormal spot with a constant volatility.
type BlackScholes struct {
	Vol float64
}

// Check implements [Model].
func (b BlackScholes) Check(m market.Market) error {
	return cmp.Or(fault.Within("vol", b.Vol, 0, highestVol), checkPositive(m))
}

// Process implements [Model].
func (b BlackScholes) Process(m market.Market, _ float64) (program.Process, error) {
	if m.Floor(0) > 0 {
		return leveragedProcess{market: m, constant: b.Vol, factor: noFactor{}}, b.Check(m)
	}
	return blackScholesProcess{logSpot{m}, b.Vol}, b.Check(m)
}

type blackScholesProcess struct {
	logSpot
	vol float64
}

func (p blackScholesProcess) Dynamics() program.Dynamics { return p.dynamics("blackScholes") }

func (p blackScholesProcess) Variance(t float64) float64 { return float64(p.vol * p.vol * t) }

func (p blackScholesProcess) Gauge() program.Gauge { return logGauge(evenClock(p.vol)) }

func (blackScholesProcess) LongestStep() float64 { return math.Inf(1) }

func (p blackScholesProcess) Move(from, to float64) (program.Move, error) {
	return p.lognormalMove(from, to, p.vol)
}

func (p logSpot) lognormalMove(from, to, vol float64) (program.Move, error) {
	variance := vol * vol * (to - from)
	return p.move(param.Words(&param.BlackScholes{
		Drift: p.drift(from, to) - float64(variance/2), Deviation: math.Sqrt(variance), Variance: variance,
	}))
}

// termVolProcess is Black-Scholes with a vol that depends on time alone. Its steps are exact too.
type termVolProcess struct {
	logSpot
	vol *leverage.Function
}

func (p termVolProcess) Dynamics() program.Dynamics {
	d := p.dynamics("blackScholes")
	_, dates := p.vol.Grid()
	d.Dates = withExDates(dates, p.market)
	return d
}

func (p termVolProcess) Variance(t float64) float64 { return p.vol.Clock().At(t) }

func (p termVolProcess) Gauge() program.Gauge { return logGauge(p.vol.Clock()) }

func (termVolProcess) LongestStep() float64 { return math.Inf(1) }

func (p termVolProcess) Move(from, to float64) (program.Move, error) {
	return p.lognormalMove(from, to, p.vol.Until(to).At(0))
}
