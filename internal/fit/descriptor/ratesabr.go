package descriptor

import (
	"context"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

func init() {
	describes(describeRateSABR)
	describes(func(fit *calibrate.RateSABRFit) Descriptor {
		d := describeRateSABR(fit.RateSABR)
		d.VolLevel, d.Parameters = nil, Parameters{{"beta", fit.Beta}, {"shift", fit.Shift}}
		d.AtSmile = func(_ market.Market, smile market.RateSmile) (Parameters, func(float64) float64) {
			s, _ := fit.At(smile.Leg.Start, smile.Leg.Tenor()) // a fit has a model for each of its own rates
			return Parameters{{"alpha", s.Alpha}, {"rho", s.Rho}, {"nu", s.Nu}}, nil
		}
		return d
	})
}

// readRateSABR goes on from readSABR, on a market with no spot.
func readRateSABR(r Section, o calibrate.SABROptions, missing string) Settings {
	withNode := func(node models.RateSABRNode) *models.RateSABR {
		return &models.RateSABR{Beta: o.Beta, Shift: o.Shift, Boundary: o.Boundary, Nodes: []models.RateSABRNode{node}}
	}
	if missing == "" {
		r.RefuseUnread("a model of rates with alpha, rho and nu all given")
		return Settings{Given: withNode(models.RateSABRNode{Alpha: *o.Alpha, Rho: *o.Rho, Nu: *o.Nu})}
	}
	how := "free"
	if r.Has("fit") {
		how = r.Word("fit", []string{"atm", "free", "simulation"})
	}
	o.AlphaFromATM = how == "atm"
	options := calibrate.RateSABROptions{SABROptions: o, BySimulation: how == "simulation"}
	r.RefuseUnread("a calibrated model")
	r.NeedSmiles(fault.In(missing, "is missing, and the market has no rate_vols to calibrate it to"))
	return Settings{Fit: func(s quote.Smiles) (Fit, error) {
		return Fit{
			Model:   &calibrate.RateSABRFit{RateSABR: withNode(models.RateSABRNode{})},
			StandIn: withNode(models.RateSABRNode{Alpha: 0.01}),
			Finish: func(ctx context.Context, simulator sim.Simulator, _ Effort) (Fit, error) {
				fit, err := calibrate.RateSABR(ctx, simulator, s.Market.Domestic, s.OfRates(), options)
				if err != nil {
					return Fit{}, err
				}
				near := func(ctx context.Context, simulator sim.Simulator, moved quote.Smiles) (models.Model, error) {
					return refitMovedRates(ctx, simulator, fit, s, moved, options)
				}
				return Fit{Model: fit, Notices: fit.Notices, Near: near}, nil
			},
		}, nil
	}}
}

// refitMovedRates fits only the smiles that have moved, unless some borrow from others.
func refitMovedRates(
	ctx context.Context, simulator sim.Simulator, fit *calibrate.RateSABRFit, first, moved quote.Smiles, o calibrate.RateSABROptions,
) (models.Model, error) {
	borrows := slices.ContainsFunc(first.List, func(s market.Smile) bool { return len(s.Quotes()) < 3 })
	var places []int
	var smiles []market.RateSmile
	for i, smile := range moved.OfRates() {
		if borrows || !slices.Equal(smile.Quotes(), first.List[i].Quotes()) {
			places, smiles = append(places, i), append(smiles, smile)
		}
	}
	if smiles == nil {
		return fit, nil
	}
	part, err := calibrate.RateSABR(ctx, simulator, moved.Market.Domestic, smiles, o)
	if err != nil {
		return nil, err
	}
	nodes := slices.Clone(fit.Nodes)
	for k, i := range places {
		nodes[i] = part.Nodes[k]
	}
	part.Nodes = nodes
	return part, nil
}

func describeRateSABR(s *models.RateSABR) Descriptor {
	withNodes := func(nodes []models.RateSABRNode) models.Model {
		moved := *s
		moved.Nodes = nodes
		return &moved
	}
	return Descriptor{
		Name: "sabr", ForwardRates: s,
		Open: func(market.Market) Draft {
			moved := new(*s)
			moved.Nodes = slices.Clone(s.Nodes)
			var dials []Dial
			for i := range moved.Nodes {
				n := &moved.Nodes[i]
				dials = append(dials, smileDials(&n.Alpha, &n.Rho, &n.Nu, i, len(s.Nodes))...)
			}
			return draftOf(&moved, append(dials, betaDial(&moved.Beta, s.Boundary)...)...)
		},
		VolLevel: func(market.Market) VolLevel {
			return shiftEach(s.Nodes, func(n *models.RateSABRNode) *float64 { return &n.Alpha }, withNodes)
		},
		Later: func(years float64) (models.Model, error) {
			nodes := slices.Clone(s.Nodes)
			for i := range nodes {
				nodes[i].Expiry = max(0, nodes[i].Expiry-years)
			}
			return withNodes(nodes), nil
		},
	}
}
