package opinion

import (
	"errors"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

var errNoFormulaGreeks = errors.New("formula gives Greeks only for a live vanilla with no payment_date, under black-scholes or sabr")

// greekForms holds, for each Greek that has a formula, its value in each form that is in use.
type greekForms map[valuation.Greek][]greekForm

type greekForm struct {
	name  string
	value float64
}

// Figure is a number besides the price.
type Figure struct {
	Name string
	valuation.Estimate
}

// Greeks gives those of a trade by formula, and a warning if they are only some of those asked for.
func Greeks(
	m market.Market, model *descriptor.Descriptor, t valuation.Trade, settled bool, asked []valuation.Greek,
) (figures []Figure, warning string) {
	if len(asked) == 0 {
		return nil, ""
	}
	forms, err := zeroForms(model), error(nil)
	if !settled {
		forms, err = formsOf(m, model, t.Product)
	}
	var lacking []string
	for _, g := range valuation.EveryGreek() {
		if !slices.Contains(asked, g) {
			continue
		}
		if err != nil {
			figures = append(figures, Figure{Name: g.String(), Estimate: valuation.Estimate{Err: err}})
		} else if forms[g] == nil {
			lacking = append(lacking, g.String())
		}
		for _, form := range forms[g] {
			value := form.value*t.Notional + 0
			figures = append(figures, Figure{Name: form.name, Estimate: valuation.Estimate{Value: value, Err: fault.Finite("value", value)}})
		}
	}
	onlySome := "under sabr, formula gives only delta and vega"
	if forms[valuation.Theta] != nil {
		onlySome = "formula gives no theta by date"
	}
	switch {
	case figures == nil:
		figures = []Figure{{Name: asked[0].String(), Estimate: valuation.Estimate{Err: errors.New(onlySome)}}}
	case lacking != nil:
		warning = onlySome + "; use --method mc for " + strings.Join(lacking, ", ")
	}
	return figures, warning
}

// zeroForms have the names of a live trade's, so that they share its columns.
func zeroForms(model *descriptor.Descriptor) greekForms {
	if model.Name == "sabr" && model.HasSpot() {
		return sabrForms(formula.SABRRisk{}, 0, 0)
	}
	return blackForms(formula.Greeks{})
}

func formsOf(m market.Market, about *descriptor.Descriptor, product trade.Product) (greekForms, error) {
	v, is := product.(trade.Vanilla)
	if !is || v.Expiry <= 0 {
		return nil, errNoFormulaGreeks
	}
	model, err := about.At(v.Expiry)
	if err != nil {
		return nil, err
	}
	switch model := model.(type) {
	case models.BlackScholes:
		return blackGreeks(m, model, v)
	case models.SABR:
		return sabrGreeks(m, model, v)
	}
	return nil, errNoFormulaGreeks
}

func blackGreeks(m market.Market, model models.BlackScholes, v trade.Vanilla) (greekForms, error) {
	g, err := formula.Black(m, market.VolType{}, v.Option, v.Strike, v.Expiry, model.Vol)
	if err != nil {
		return nil, err
	}
	return blackForms(g), nil
}

func blackForms(g formula.Greeks) greekForms {
	spotAdjusted, _ := g.Spot.PremiumAdjustedDelta() // zero with no spot, and a lognormal one is positive
	forwardAdjusted, _ := g.Forward.PremiumAdjustedDelta()
	forms := greekForms{}
	for greek, value := range map[valuation.Greek]float64{
		valuation.Delta: g.Spot.Delta, valuation.Gamma: g.Spot.Gamma,
		valuation.Vega: g.Spot.Vega, valuation.Vanna: g.Spot.Vanna, valuation.Volga: g.Spot.Volga,
		valuation.RhoDomestic: g.RhoDomestic, valuation.RhoForeign: g.RhoForeign, valuation.Theta: g.Theta,
	} {
		forms[greek] = []greekForm{{greek.String(), value}}
	}
	forms[valuation.Delta] = append(forms[valuation.Delta],
		greekForm{"delta_spot_pa", spotAdjusted}, greekForm{"delta_forward", g.Forward.Delta}, greekForm{"delta_forward_pa", forwardAdjusted})
	return forms
}

func sabrGreeks(m market.Market, model models.SABR, v trade.Vanilla) (greekForms, error) {
	model, forward, scale := descriptor.SABROnSpot(m, model, v.Expiry)
	discount := m.Domestic.Discount(m.Settlement.Delivery(v.Expiry))
	r, err := formula.SABRGreeks(model, forward, v.Option, v.Strike/scale, v.Expiry)
	if err != nil {
		return nil, err
	}
	return sabrForms(r, discount*dividend.Carry(m, v.Expiry), discount*scale), nil
}

func sabrForms(r formula.SABRRisk, deltaUnit, vegaUnit float64) greekForms {
	return greekForms{
		valuation.Delta: {{"delta", deltaUnit * r.Delta}, {"delta_bartlett", deltaUnit * r.BartlettDelta}},
		valuation.Vega:  {{"vega_alpha", vegaUnit * r.Vega}, {"vega_alpha_bartlett", vegaUnit * r.BartlettVega}},
	}
}
