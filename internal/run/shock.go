package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/fit/quote"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/sim"
)

// shock is [valuation.Vols.Shock]. It starts from today's fit, and takes the nearest sound surface if the change breaks this one.
func (u *Underlying) shock(ctx context.Context, simulator sim.Simulator, change quote.Change, spotMove float64) (models.Model, error) {
	what := change.String()
	if spotMove != 0 {
		what = strings.TrimPrefix(what+" and the spot moved under vols that stay by strike", " and ")
	}
	shock, err := u.Quotes.Table.Shock(u.Quotes.Smiles, change)
	if err != nil {
		return nil, fmt.Errorf("with %s: %w", what, u.Quotes.LocateRow(err))
	}
	moved, err := u.startShocked(shock, spotMove)
	if err == nil {
		err = u.finishMoved(ctx, simulator, moved, what)
	}
	if err != nil {
		return nil, fmt.Errorf("with %s: %w", what, err)
	}
	if moves := shock.Moves(); moves != nil {
		u.warnOfRefit(what, warning.New(warning.MendedShock, "%v", u.LocateInMarket(fault.In(u.Quotes.Key,
			"with %s, they make no sound surface, so the nearest one is used; it moves %s", what, u.describe(moves)))))
	}
	return moved.Fit.Model, nil
}

// startShocked calms each smile that the model refuses, until it takes them all. If it never does, the error is the first.
func (u *Underlying) startShocked(shock *quote.Shock, spotMove float64) (*Underlying, error) {
	var first error
	for {
		smiles, err := shock.Smiles()
		if err != nil {
			return nil, cmp.Or(first, u.Quotes.LocateRow(err))
		}
		smiles = u.Stated.Choose(smiles)
		var refused error // before it is placed in a file
		moved, err := u.startWith(func(s quote.Smiles) (fit descriptor.Fit, _ error) {
			restated, m := s, s.Market
			if m.Spot += spotMove; spotMove != 0 {
				restated, refused = s.Restated(m)
			}
			if refused == nil {
				fit, refused = u.fitAgain(restated, s)
			}
			return fit, refused
		}, smiles)
		if err == nil {
			return moved, nil
		}
		first = cmp.Or(first, err)
		if smile, inRow := errors.AsType[*fault.Row](refused); !inRow || !shock.Calm(smiles.Rows[smile.Index][0]) {
			return nil, first
		}
	}
}

func (u *Underlying) describe(moves []quote.Move) string {
	const listed = 4
	var parts []string
	for _, m := range moves[:min(listed, len(moves))] {
		parts = append(parts, fmt.Sprintf("%s by %+.1f bp", fault.Excerpt(u.Quotes.Names[m.Place].String()), 1e4*m.Size))
	}
	if len(moves) > listed {
		parts = append(parts, fmt.Sprintf("and %d more by less", len(moves)-listed))
	}
	return strings.Join(parts, ", ")
}
