package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
)

// smileAt is one expiry, and the kind of vol in which its curves are given.
type smileAt struct {
	*Job
	volType         market.VolType
	forward, expiry float64
}

// Smiles gives the vols and densities of every formula that applies, at each expiry: by default those quoted, or a year.
// The strikes are by default spread over three deviations either way. It may add to the job's warnings.
func (j *Job) Smiles(expiries []string, strikes []float64) (smiles report.Smiles, err error) {
	if !j.hasSpot {
		return nil, j.top.Section("market").Locate(fault.In("spot", "is missing; calibrate shows the smiles of rates"))
	}
	if smiles, err = j.chosenSmiles(expiries); err != nil {
		return nil, err
	}
	if err := j.fitQuotedSmile(); err != nil {
		return nil, err
	}
	volType := j.smileVolType()
	for i := range smiles {
		s := &smiles[i]
		at := smileAt{j, volType, j.Market.Forward(s.Years), s.Years}
		curves, err := at.curves()
		if err != nil {
			return nil, err
		}
		if s.Forward, s.Strikes, s.VolType = at.forward, strikes, volType; strikes == nil {
			s.Strikes = at.spread(curves[0], 3, 13)
		}
		watched := slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.Strikes, at.spread(curves[0], 4, 161)))))
		for _, c := range curves {
			drawn := at.draw(c, s.Strikes, watched)
			if s.Curves = append(s.Curves, drawn); drawn.Negative != nil {
				j.Warnings = append(j.Warnings, warning.New(warning.Arbitrage, "%s at %s: %s", c.name, s.Label, formula.Density{Negative: drawn.Negative}.Warning()))
			}
		}
	}
	return smiles, nil
}

func (j *Job) chosenSmiles(expiries []string) (smiles report.Smiles, err error) {
	for _, text := range expiries {
		years, err := j.calendar.Years(text)
		if err != nil {
			err = fault.In("expiries", "%v", err)
		}
		if err := cmp.Or(err, fault.Future("expiries", years)); err != nil {
			return nil, fmt.Errorf("--%w", err)
		}
		smiles = append(smiles, report.Smile{Label: input.Excerpt(text), Years: years})
	}
	switch {
	case smiles != nil:
		return smiles, nil
	case j.vols == nil || j.vols.flat:
		return report.Smiles{{Label: "1", Years: 1}}, nil
	}
	for i, s := range j.vols.smiles {
		smiles = append(smiles, report.Smile{Label: j.vols.label(i), Years: s.Expiry()})
	}
	slices.SortFunc(smiles, func(a, b report.Smile) int { return cmp.Compare(a.Years, b.Years) })
	return smiles, nil
}

// spread returns strikes that are evenly spaced in moneyness, to so many of a curve's deviations either way.
func (s smileAt) spread(c curve, deviations float64, count int) (strikes []float64) {
	vol, err := c.vol(s.forward)
	if err != nil {
		return []float64{s.forward}
	}
	for i := range count {
		distance := deviations * vol * math.Sqrt(s.expiry) * (2*float64(i)/float64(count-1) - 1)
		if !s.volType.Normal {
			distance = (s.forward + s.volType.Shift) * math.Expm1(distance)
		}
		if fault.Finite("strike", s.forward+distance) == nil {
			strikes = append(strikes, s.forward+distance)
		}
	}
	return strikes
}

// draw reads a curve at the strikes, and looks for a negative density at the watched ones, wherever it has a density.
func (s smileAt) draw(c curve, strikes, watched []float64) report.Curve {
	drawn := report.Curve{Name: c.name, Vols: make([]*float64, len(strikes)), Densities: make([]*float64, len(strikes))}
	density := func(at ...float64) (formula.Density, error) {
		return formula.ImpliedDensity(c.vol, s.volType, s.forward, s.expiry, at)
	}
	for i, strike := range strikes {
		if vol, err := c.vol(strike); err == nil {
			drawn.Vols[i] = &vol
		}
		if d, err := density(strike); err == nil && !c.rough {
			drawn.Densities[i] = &d.Values[0]
		}
	}
	for start, i := 0, 0; i <= len(watched) && !c.rough; i++ {
		if i < len(watched) {
			if _, err := density(watched[i]); err == nil {
				continue
			}
		}
		d, _ := density(watched[start:i]...) // each of which has one
		drawn.Negative, start = append(drawn.Negative, d.Negative...), i+1
	}
	return drawn
}
