package valuation

import (
	"context"
	"errors"

	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/internal/valuation/payoff"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/sim"
)

// Needs returns nil for a position that is on one plain asset. The others are joint.
func (p Position) Needs(web *linkage.Web) (*linkage.Needs, error) {
	var names []string
	if c, _ := trade.ContractOf(p.Product); isScript(&c) {
		names = c.Path.Script.Names
	}
	return web.Resolve(p.Underlying, names, p.Quanto)
}

// WriteJointRecipe is [WriteRecipe] for all the positions that are joint, which come after every underlying's own.
func WriteJointRecipe(
	ctx context.Context, sink recipe.Sink, simulator sim.Simulator, o Options, all []Underlying, web *linkage.Web,
	book []Position, r Request,
) (*Report, error) {
	return nil, errors.ErrUnsupported
}

type jointWorld struct{}

func (w *world) named(string) (payoff.Source, market.Market) { return 0, w.market }
func (b *bumper) passageOfSource(move, int) *passage         { return nil }
func (b *bumper) sourcesAfter(move, *jointWorld, *passage, *contract) (*jointWorld, error) {
	return nil, nil
}
func lawOf(program.Process, int, float64) (forward, variance float64) { return 0, 0 }
