package models

import (
	"cmp"
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
)

// RateSABR gives each forward rate and swap rate a [SABR] of its own, under the measure in which it is a martingale
// (Frankena 2016, chapter 3). It prices caps, floors and swaptions, and has no spot.
type RateSABR struct {
	Beta, Shift float64
	Boundary    Boundary
	Nodes       []RateSABRNode
}

// RateSABRNode is the parameters of the rate that is set at Expiry, for Tenor years.
type RateSABRNode struct {
	Expiry, Tenor, Alpha, Rho, Nu float64
}

// Check implements [Model].
func (r *RateSABR) Check(market.Market) error {
	if r == nil || len(r.Nodes) == 0 {
		return fault.BadInput("SABR for rates needs a node")
	}
	for _, n := range r.Nodes {
		if err := cmp.Or(fault.Time("expiry", n.Expiry), fault.Time("tenor", n.Tenor), r.at(n).checkParameters()); err != nil {
			return err
		}
	}
	return nil
}

// Process implements [Model]. No one process moves all the rates.
func (*RateSABR) Process(market.Market, float64) (program.Process, error) {
	return nil, fault.In("type", "SABR with no spot prices caps, floors, swaptions, swaps and zero bonds, with no barriers")
}

func (r *RateSABR) at(n RateSABRNode) SABR {
	return SABR{Alpha: n.Alpha, Beta: r.Beta, Rho: n.Rho, Nu: n.Nu, Shift: r.Shift, Boundary: r.Boundary}
}

// At returns the model of a rate. Its parameters are linear in the expiry among the nodes of a tenor, then linear
// between tenors, and flat beyond the nodes.
func (r *RateSABR) At(expiry, tenor float64) (SABR, error) {
	if err := cmp.Or(r.Check(market.Market{}), fault.Time("expiry", expiry), fault.Time("tenor", tenor)); err != nil {
		return SABR{}, err
	}
	byTenor := map[float64][]RateSABRNode{}
	for _, n := range r.Nodes {
		byTenor[n.Tenor] = append(byTenor[n.Tenor], n)
	}
	var column []RateSABRNode
	for _, nodes := range byTenor {
		column = append(column, interpolateNodes(nodes, expiry, func(n RateSABRNode) float64 { return n.Expiry }))
	}
	return r.at(interpolateNodes(column, tenor, func(n RateSABRNode) float64 { return n.Tenor })), nil
}

// interpolateNodes takes nodes in any order.
func interpolateNodes(nodes []RateSABRNode, at float64, place func(RateSABRNode) float64) RateSABRNode {
	var before, after RateSABRNode
	low, high := math.Inf(-1), math.Inf(1)
	for _, n := range nodes {
		if x := place(n); x <= at && x > low {
			before, low = n, x
		} else if x > at && x < high {
			after, high = n, x
		}
	}
	switch {
	case math.IsInf(low, 0):
		return after
	case math.IsInf(high, 0):
		return before
	}
	share := (at - low) / (high - low)
	before.Alpha = numeric.Lerp(before.Alpha, after.Alpha, share)
	before.Rho = numeric.Lerp(before.Rho, after.Rho, share)
	before.Nu = numeric.Lerp(before.Nu, after.Nu, share)
	return before
}
