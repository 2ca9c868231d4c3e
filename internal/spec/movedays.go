package spec

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
)

// addDays gives every underlying a shock of its own, since a tenor follows its calendar.
func (w *wideTable) addDays() error {
	days := make([]valuation.Scenario, len(w.names))
	for day, name := range w.names {
		days[day] = valuation.Scenario{Name: name, Shocks: map[string]valuation.Shock{}}
		for _, s := range w.series {
			if s.shock == correlationShock {
				c := linkage.Correlation{First: s.underlying, Second: s.with, Value: s.values[day]}
				days[day].Correlations = append(days[day].Correlations, c)
			}
		}
	}
	for _, u := range w.Underlyings {
		own, tenors, err := w.seriesFor(u)
		if err != nil {
			return err
		}
		for day := range days {
			days[day].Shocks[u.Name] = shockOn(day, own, tenors)
		}
	}
	w.history.Days = days
	return nil
}

// seriesFor takes an underlying's own columns of each shock, or else those for all. It gives each one's tenor in years.
func (w *wideTable) seriesFor(u *Underlying) (own []*series, tenors []float64, err error) {
	hasOwn, given := map[string]bool{}, map[valuation.TenorPoint]string{}
	for _, s := range w.series {
		hasOwn[s.shock] = hasOwn[s.shock] || s.underlying == u.Name
	}
	for _, s := range w.series {
		if s.shock == correlationShock || s.underlying != u.Name && (s.underlying != "" || hasOwn[s.shock]) {
			continue
		}
		var years float64
		if s.tenor != "" {
			years, err = u.Calendar.Years(s.tenor)
			key := valuation.TenorPoint{Factor: valuation.Factor(slices.Index(valuation.FactorNames[:], s.shock)), Tenor: years}
			if err = cmp.Or(err, fault.Time("tenor", years)); err == nil && given[key] != "" {
				err = fault.In("tenor", "falls on the same day as that of %s", fault.Excerpt(given[key]))
			}
			given[key] = s.name
		}
		if err != nil {
			return nil, nil, s.at.Wrap(fault.In(fault.Excerpt(s.name), "%v", err))
		}
		own, tenors = append(own, s), append(tenors, years)
	}
	return own, tenors, nil
}

func shockOn(day int, own []*series, tenors []float64) (shock valuation.Shock) {
	var points []valuation.TenorPoint
	for i, s := range own {
		switch size, f := s.values[day], slices.Index(valuation.FactorNames[:], s.shock); {
		case s.shock == "spot":
			shock.Spot = size
		case s.shock == "days":
			shock.Days = int(size)
		case s.tenor == "":
			*shock.Flat(valuation.Factor(f)) = size
		default:
			points = append(points, valuation.TenorPoint{Factor: valuation.Factor(f), Tenor: tenors[i], Size: size})
		}
	}
	shock.ByTenor = valuation.NewByTenor(points)
	return shock
}
