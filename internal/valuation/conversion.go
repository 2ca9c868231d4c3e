package valuation

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
)

func (u Underlying) pair() currency.Pair {
	return currency.Pair{Name: u.Name, Base: u.Base, Currency: u.Currency, Spot: u.Market.Spot}
}

func (u Underlying) checkCurrencies() error {
	switch {
	case u.Base == "":
		return nil
	case u.Currency == "" || u.Currency == u.Base:
		return fault.In("base", "needs a currency that differs from it")
	}
	return fault.Positive("spot", u.Market.Spot)
}

// conversionOf takes an underlying's figures into the currency of the totals: at the spots of the pairs that link the
// two, or else at its fixed rate.
func conversionOf(u Underlying, pairs []currency.Pair, r Request) (currency.Conversion, error) {
	if route := currency.Find(u.pair(), r.Currency, pairs); route != nil {
		c := route.Conversion(u.Name, len(r.Scenarios), func(i int, name string) float64 { return r.Scenarios[i].on(name).Spot })
		if !r.ByAsset {
			c.Legs = nil
		}
		return c, nil
	}
	if r.Currency != "" && u.Currency != r.Currency && u.Conversion == 0 {
		return currency.Conversion{}, fault.In("currency",
			"%q, of underlying %q, cannot be added to %q with no conversion, and no base that links them",
			u.Currency, u.Name, r.Currency)
	}
	return currency.Conversion{Rate: u.Conversion}, nil
}

// convertedBy adds the Greeks that a total needs under a conversion.
func (r Request) convertedBy(c currency.Conversion) Request {
	greeks := slices.Clone(r.Greeks)
	moves := c.Slope != 0 || r.ByAsset && r.wantsTotals() // a total by asset needs the same Greeks of every trade
	if moves && (slices.Contains(greeks, Gamma) || r.ByAsset && r.CrossGamma) {
		greeks = append(greeks, Delta)
	}
	if moves && slices.Contains(greeks, Vanna) {
		greeks = append(greeks, Vega)
	}
	r.Greeks = slices.Compact(slices.Sorted(slices.Values(greeks)))
	return r
}

// share is a multiple of one of a trade's figures.
type share struct {
	weight float64
	estimate
}

// converted appends the parts of one of a trade's figures in the currency of the totals, by the product rule.
func (v *valued) converted(parts []share, place int, of figure) []share {
	c, m, price := v.conversion, v.measures[place], v.estimates[0]
	rate := cmp.Or(c.Rate, 1)
	greek := func(g Greek) estimate {
		if i := slices.IndexFunc(v.measures, func(m measure) bool { return m.kind == greekMeasure && m.index == int(g) }); i >= 0 {
			return v.estimates[i]
		}
		return estimate{err: fault.In("greeks", "the total needs %v too", g)}
	}
	own, moves := share{rate, v.estimates[place]}, m.kind == greekMeasure && c.Slope != 0
	switch g := Greek(m.index); {
	case m.kind == scenarioMeasure && c.InScenarios != nil:
		return append(parts, share{c.InScenarios[of.index], own.estimate}, share{c.InScenarios[of.index] - rate, price})
	case moves && g == Delta:
		return append(parts, own, share{rate * c.Slope, price})
	case moves && g == Gamma:
		return append(parts, own, share{2 * rate * c.Slope, greek(Delta)}, share{rate * c.Curve, price})
	case moves && g == Vanna:
		return append(parts, own, share{rate * c.Slope, greek(Vega)})
	}
	return append(parts, own)
}
