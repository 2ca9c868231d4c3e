package job

import (
	"errors"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/formula"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/fits"
	"github.com/lockstep-mc/lockstep/internal/model/dividend"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
)

var errNoFormulaGreeks = errors.New("formula gives Greeks only for a live vanilla with no payment_date, under black-scholes or sabr")

// greekForms holds, for each Greek that has a formula, its value in each form that is in use.
type greekForms map[pricing.Greek][]greekForm

type greekForm struct {
	name  string
	value float64
}

// formulaGreeks also returns a warning if it gives only some of those asked for.
func (j *Job) formulaGreeks(trade pricing.Trade, settled bool, asked []pricing.Greek) (figures []report.Figure, warning string) {
	if len(asked) == 0 {
		return nil, ""
	}
	forms, err := j.zeroForms(), error(nil)
	if !settled {
		forms, err = j.greekForms(trade.Product)
	}
	var lacking []string
	for _, g := range report.Greeks() {
		if !slices.Contains(asked, g) {
			continue
		}
		if err != nil {
			figures = append(figures, report.Figure{Name: g.String(), Estimate: pricing.Estimate{Err: err}})
		} else if forms[g] == nil {
			lacking = append(lacking, g.String())
		}
		for _, form := range forms[g] {
			value := form.value*trade.Notional + 0
			figures = append(figures, report.Figure{Name: form.name, Estimate: pricing.Estimate{Value: value, Err: fault.Finite("value", value)}})
		}
	}
	onlySome := "under sabr, formula gives only delta and vega"
	if forms[pricing.Theta] != nil {
		onlySome = "formula gives no theta by date"
	}
	switch {
	case figures == nil:
		figures = []report.Figure{{Name: asked[0].String(), Estimate: pricing.Estimate{Err: errors.New(onlySome)}}}
	case lacking != nil:
		warning = onlySome + "; use --method mc for " + strings.Join(lacking, ", ")
	}
	return figures, warning
}

// zeroForms have the names of a live trade's, so that they share its columns.
func (j *Job) zeroForms() greekForms {
	switch j.Model.(type) {
	case models.SABR, *calibrate.SABRFit:
		return sabrForms(formula.SABRRisk{}, 0, 0)
	}
	return blackForms(formula.Greeks{})
}

func (j *Job) greekForms(product pricing.Product) (greekForms, error) {
	v, is := product.(pricing.Vanilla)
	if !is || v.Expiry <= 0 {
		return nil, errNoFormulaGreeks
	}
	model, err := fits.At(j.Model, v.Expiry)
	if err != nil {
		return nil, err
	}
	switch model := model.(type) {
	case models.BlackScholes:
		return j.blackGreeks(model, v)
	case models.SABR:
		return j.sabrGreeks(model, v)
	}
	return nil, errNoFormulaGreeks
}

func (j *Job) blackGreeks(model models.BlackScholes, v pricing.Vanilla) (greekForms, error) {
	g, err := formula.Black(j.Market, market.VolType{}, v.Option, v.Strike, v.Expiry, model.Vol)
	if err != nil {
		return nil, err
	}
	return blackForms(g), nil
}

func blackForms(g formula.Greeks) greekForms {
	spotAdjusted, _ := g.Spot.PremiumAdjustedDelta() // zero with no spot, and a lognormal one is positive
	forwardAdjusted, _ := g.Forward.PremiumAdjustedDelta()
	forms := greekForms{}
	for greek, value := range map[pricing.Greek]float64{
		pricing.Delta: g.Spot.Delta, pricing.Gamma: g.Spot.Gamma, pricing.Vega: g.Spot.Vega, pricing.Vanna: g.Spot.Vanna, pricing.Volga: g.Spot.Volga,
		pricing.RhoDomestic: g.RhoDomestic, pricing.RhoForeign: g.RhoForeign, pricing.Theta: g.Theta,
	} {
		forms[greek] = []greekForm{{greek.String(), value}}
	}
	forms[pricing.Delta] = append(forms[pricing.Delta],
		greekForm{"delta_spot_pa", spotAdjusted}, greekForm{"delta_forward", g.Forward.Delta}, greekForm{"delta_forward_pa", forwardAdjusted})
	return forms
}

func (j *Job) sabrGreeks(model models.SABR, v pricing.Vanilla) (greekForms, error) {
	m := j.Market
	model, forward, scale := fits.SABROnSpot(m, model, v.Expiry)
	discount := m.Domestic.Discount(m.Settlement.Delivery(v.Expiry))
	r, err := formula.SABRGreeks(model, forward, v.Option, v.Strike/scale, v.Expiry)
	if err != nil {
		return nil, err
	}
	return sabrForms(r, discount*dividend.Carry(m, v.Expiry), discount*scale), nil
}

func sabrForms(r formula.SABRRisk, deltaUnit, vegaUnit float64) greekForms {
	return greekForms{
		pricing.Delta: {{"delta", deltaUnit * r.Delta}, {"delta_bartlett", deltaUnit * r.BartlettDelta}},
		pricing.Vega:  {{"vega_alpha", vegaUnit * r.Vega}, {"vega_alpha_bartlett", vegaUnit * r.BartlettVega}},
	}
}
