package run

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/opinion"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/market"
)

// DrawSmiles gives the vols and densities of every formula that applies, at each expiry: by default those quoted, or a
// year. The strikes are by default spread over three deviations either way.
func (u *Underlying) DrawSmiles(expiries []string, strikes []float64) ([]result.Smile, error) {
	if !u.HasSpot {
		return nil, u.LocateInMarket(fault.In("spot", "is missing; calibrate shows the smiles of rates"))
	}
	smiles, err := u.chosenSmiles(expiries)
	if err != nil {
		return nil, err
	}
	volType := u.smileVolType()
	if err := u.fitQuotedSurface(volType); err != nil {
		return nil, err
	}
	for i := range smiles {
		s := &smiles[i]
		at := opinion.Expiry{Market: u.Market, VolType: volType, Forward: u.Market.Forward(s.Years), Years: s.Years}
		formulas, err := u.formulasAt(at)
		if err != nil {
			return nil, err
		}
		s.Forward, s.VolType = at.Forward, volType
		s.Strikes, s.Curves = at.Draw(formulas, strikes)
		for _, c := range s.Curves {
			if c.Negative != nil {
				u.warn(warning.Arbitrage, fmt.Errorf("%s at %s: %s", c.Name, s.Label, formula.Density{Negative: c.Negative}.Warning()))
			}
		}
	}
	return smiles, nil
}

func (u *Underlying) chosenSmiles(expiries []string) (smiles []result.Smile, err error) {
	for _, text := range expiries {
		years, err := u.Calendar.Years(text)
		if err != nil {
			err = fault.In("expiries", "%v", err)
		}
		if err := cmp.Or(err, fault.Future("expiries", years)); err != nil {
			return nil, spec.AsFlag(err)
		}
		smiles = append(smiles, result.Smile{Label: fault.Excerpt(text), Years: years})
	}
	switch {
	case smiles != nil:
		return smiles, nil
	case u.Quotes == nil || u.Quotes.IsFlat():
		return []result.Smile{{Label: "1", Years: 1}}, nil
	}
	for i, s := range u.Smiles.List {
		smiles = append(smiles, result.Smile{Label: u.Quotes.Label(u.Smiles, i), Years: s.Expiry()})
	}
	slices.SortFunc(smiles, func(a, b result.Smile) int { return cmp.Compare(a.Years, b.Years) })
	return smiles, nil
}

// smileVolType is that of the quotes, or without any the model's own.
func (u *Underlying) smileVolType() market.VolType {
	if u.Quotes != nil {
		return u.Quotes.Table.VolType
	}
	return opinion.OwnVolType(u.Fit.Model)
}

// fitQuotedSurface leaves out, with a warning, normal or shifted quotes that a surface cannot take.
func (u *Underlying) fitQuotedSurface(volType market.VolType) error {
	if u.Quotes == nil {
		return nil
	}
	err := u.fitSurface()
	if err == nil || volType == (market.VolType{}) {
		return err
	}
	u.warn(warning.LeftOut, fmt.Errorf("the smile market is left out, since its surface cannot take these quotes: %w", err))
	return nil
}

// formulasAt returns at least one, or an error.
func (u *Underlying) formulasAt(at opinion.Expiry) (formulas []opinion.SmileFormula, err error) {
	if u.surface != nil {
		formulas, err = at.OfSurface(u.surface, u.ConventionsAt(at.Years))
		if err != nil {
			u.warn(warning.LeftOut, u.LocateInMarket(fault.In("vols", "there is no vanna-volga smile at %.6g years: %v", at.Years, err)))
		}
	}
	if u.IsFinished() { // or the model is only a stand-in
		model, err := u.About.At(at.Years)
		if err != nil {
			return nil, u.Locate(err)
		}
		formulas = append(formulas, at.OfModel(model)...)
	}
	if formulas == nil {
		return nil, u.Locate(fault.In("model", "has no formula for its smile, and the market has no vols that make a surface"))
	}
	return formulas, nil
}
