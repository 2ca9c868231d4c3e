package models

import (
	"cmp"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/model/hullwhite"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

// BondDupire is a coupon bond whose zero bonds each have Hull-White's volatility, times an alpha, times the coupon
// bond's local volatility over Level (Fujiwara, Kijima and Nishide, equation 3.1). The spot is the bond's price, or that
// of a future on it. Package calibrate makes one.
type BondDupire struct {
	Cashflows            []market.Cashflow // in order of date
	Alphas               []float64         // one for each
	MeanReversion, Sigma float64
	Level                float64
	Vol                  *leverage.Function
}

// Check implements [Model].
func (b *BondDupire) Check(m market.Market) error {
	if b == nil || len(b.Cashflows) == 0 || len(b.Alphas) != len(b.Cashflows) {
		return fault.BadInput("the bond needs cashflows, and an alpha for each")
	}
	last := 0.0
	for i, flow := range b.Cashflows {
		err := cmp.Or(fault.Future("date", flow.Date), fault.Positive("amount", flow.Amount), fault.Within("alpha", b.Alphas[i], 0, 1e6))
		if flow.Date <= last {
			err = cmp.Or(err, fault.In("date", "%.6g years is not after the payment before", flow.Date))
		}
		if err != nil {
			return fault.InRow(i, err)
		}
		last = flow.Date
	}
	return cmp.Or(
		ConstantHullWhite(b.MeanReversion, b.Sigma).Check(m),
		fault.Positive("sigma", b.Sigma),
		fault.Positive("level", b.Level),
		b.Vol.Check(),
		logSpot{m}.check(),
	)
}

// Process implements [Model]. It moves forward prices for delivery at the expiry, of the payments after it.
func (b *BondDupire) Process(m market.Market, expiry float64) (program.Process, error) {
	first := slices.IndexFunc(b.Cashflows, func(flow market.Cashflow) bool { return flow.Date > expiry })
	if first < 0 {
		return nil, fault.In("expiry", "%.6g years is not before the bond's last payment", expiry)
	}
	p, total := bondProcess{market: m, model: b}, 0.0
	// The last payment has a bond to itself. If there are too many others, neighbours share one.
	others := len(b.Cashflows) - first - 1
	for i, flow := range b.Cashflows[first:] {
		bond := &p.bonds[param.Bonds-1]
		if i < others {
			bond = &p.bonds[i*(param.Bonds-1)/others]
		}
		value := float64(flow.Amount * m.Domestic.Discount(flow.Date))
		memory := hullwhite.Model{MeanReversion: b.MeanReversion}.Memory(flow.Date - expiry)
		bond.Weight, bond.Deviation, total = bond.Weight+value, bond.Deviation+float64(value*b.Alphas[first+i]*memory), total+value
	}
	for i, bond := range p.bonds {
		if bond.Weight > 0 {
			p.bonds[i] = param.Bond{Weight: bond.Weight / total, Deviation: bond.Deviation / bond.Weight * b.Sigma / b.Level}
		}
	}
	p.expiry = expiry
	return p, nil
}

type bondProcess struct {
	market market.Market
	model  *BondDupire
	expiry float64
	bonds  [param.Bonds]param.Bond // with the deviations of a year at the expiry
}

func (p bondProcess) Dynamics() program.Dynamics {
	_, dates := p.model.Vol.Grid()
	return program.Dynamics{Kernel: "bondDupire", Start: append([]float64{p.market.Spot}, make([]float64, param.Bonds)...), Dates: dates}
}

func (p bondProcess) LongestStep() float64 {
	step, _ := p.model.Vol.Grid()
	return min(step, longestDefaultStep)
}

func (p bondProcess) Gauge() program.Gauge { return logGauge(p.model.Vol.Clock()) }

func (p bondProcess) Move(from, to float64) (program.Move, error) {
	slice, a := p.model.Vol.Until(to), p.model.MeanReversion
	scale := math.Sqrt((to-from)*numeric.Growth(-2*a*(to-from))) * kernels.Exp(-a*(p.expiry-to))
	bonds := p.bonds
	for i := range bonds {
		bonds[i].Deviation *= scale
	}
	pair := func(i int) param.BondPair { return param.BondPair{First: bonds[i], Second: bonds[i+1]} }
	step := &param.BondDupire{Axis: slice.Axis(), Scale: p.market.Forward(to), A: pair(0), B: pair(2), C: pair(4), D: pair(6)}
	return program.Move{Params: param.Words(step), Table: slice.Values}, nil
}

func (bondProcess) IsProportional() bool { return true }

func (bondProcess) Admits(field string, level, _ float64) error { return admitsFrom(0, field, level) }
