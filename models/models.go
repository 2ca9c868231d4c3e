// Package models holds each model's parameters, checks and formulas, and the steps it hands a simulator.
// docs/models.md gives the schemes and the bias that they leave.
package models

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// Model is one of this package's models, or a fit from package calibrate. Other programs pass one to package pricing;
// they neither implement nor call it.
type Model interface {
	// Check reports what makes the model unusable on a market, for any expiry.
	Check(m market.Market) error
	// Process returns the dynamics under which a trade with this expiry is priced.
	Process(m market.Market, expiry float64) (program.Process, error)
}

const (
	// highestVol bounds volatilities, and volatilities of volatility, far above any market's.
	highestVol = 100
	// longestDefaultStep holds for every model whose steps are not exact. It is just over 16 days.
	longestDefaultStep = 0.044
)

// logSpot is what the processes of the log spot have in common.
type logSpot struct{ market market.Market }

// check is for a model that has no other process for cash dividends.
func (p logSpot) check() error {
	return cmp.Or(checkPositive(p.market), dividend.Refuse(p.market, "this model"))
}

func checkPositive(m market.Market) error {
	if m.Spot <= 0 {
		return fault.In("spot", "%v is out of the range of a lognormal model; use SABR with normal or shifted vols", m.Spot)
	}
	return m.Check()
}

func (p logSpot) dynamics(kernel string, rest ...float64) program.Dynamics {
	start := append([]float64{kernels.Log(p.market.Spot)}, rest...)
	return program.Dynamics{Kernel: kernel, Start: start, LogLevel: true, Dates: withExDates(nil, p.market)}
}

func (p logSpot) drift(from, to float64) float64 {
	return kernels.Log(dividend.Carry(p.market, to) / dividend.Carry(p.market, from))
}

func (logSpot) move(params []float64) (program.Move, error) {
	return program.Move{Params: params, Floor: math.Inf(-1)}, nil
}

func (logSpot) IsProportional() bool { return true }

func (logSpot) Admits(field string, level, _ float64) error { return admitsFrom(0, field, level) }

func logGauge(clock timegrid.Clock) program.Gauge {
	return program.Gauge{Place: kernels.Log, Clock: clock}
}

func evenClock(vol float64) timegrid.Clock { return timegrid.Clock{}.Then(fault.Horizon, vol*vol) }

// admitsFrom refuses a level that the spot can never reach: its price would be trivial, and almost surely unmeant.
func admitsFrom(lowest float64, field string, level float64) error {
	if level < lowest {
		return fault.In(field, "%v is below %v, the lowest level of this model; use SABR with normal or shifted vols", level, lowest)
	}
	return nil
}
