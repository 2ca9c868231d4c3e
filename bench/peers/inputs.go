package main

import (
	"context"
	"encoding/json"
	"os"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
	"github.com/lockstep-mc/lockstep/internal/verify/eurusd"
	"github.com/lockstep-mc/lockstep/internal/verify/workload"
	"github.com/lockstep-mc/lockstep/models"
)

// exportedModel is a model as python/inputs.py reads it.
type exportedModel struct {
	Spot       float64            `json:"spot"`
	Domestic   float64            `json:"domestic"`
	Foreign    float64            `json:"foreign"`
	Parameters map[string]float64 `json:"parameters,omitempty"`
	Slices     []leverage.Slice   `json:"slices,omitempty"`
}

type exportedQuote struct {
	Expiry float64 `json:"expiry"`
	Strike float64 `json:"strike"`
	Vol    float64 `json:"vol"`
}

func exportModel(model models.Model) exportedModel {
	e := exportedModel{Spot: eurusd.Spot, Domestic: eurusd.DomesticRate, Foreign: eurusd.ForeignRate}
	switch m := model.(type) {
	case models.SABR:
		e = exportedModel{Spot: eurusd.Spot, Parameters: map[string]float64{"alpha": m.Alpha, "beta": m.Beta, "rho": m.Rho, "xi": m.Nu}}
	case *calibrate.HestonFit:
		e.Parameters = baseParameters(m.Heston)
	case *calibrate.LocalVolFit:
		e.Slices = m.Vol.Slices
	case *calibrate.SLVFit:
		e.Parameters, e.Slices = baseParameters(m.Base), m.Leverage.Slices
	case *calibrate.HybridFit:
		e.Slices, e.Parameters = m.Leverage.Slices, map[string]float64{
			"domestic_reversion": m.Domestic.MeanReversion, "domestic_sigma": m.Domestic.Sigma[0].Sigma,
			"foreign_reversion": m.Foreign.MeanReversion, "foreign_sigma": m.Foreign.Sigma[0].Sigma,
			"spot_domestic": m.Correlations.SpotDomestic, "spot_foreign": m.Correlations.SpotForeign,
			"domestic_foreign": m.Correlations.DomesticForeign,
		}
	}
	return e
}

func baseParameters(base models.Base) map[string]float64 {
	if h, isHeston := base.(models.Heston); isHeston {
		return map[string]float64{"v0": h.V0, "kappa": h.Kappa, "theta": h.Theta, "xi": h.Xi, "rho": h.Rho}
	}
	o := base.(models.ExpOU)
	return map[string]float64{"kappa": o.Kappa, "xi": o.Xi, "rho": o.Rho}
}

// export writes NAME.json among the Python workers' inputs.
func (l *lab) export(name string, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return os.WriteFile(l.inputs+"/"+name+".json", text, 0o600)
}

// exportFits writes models that are fitted to the quotes as they are.
func (l *lab) exportFits(ctx context.Context, names ...string) error {
	for _, name := range names {
		u, err := l.models.Underlying(ctx, name)
		if err != nil {
			return err
		}
		if err := l.export(name, exportModel(u.Model)); err != nil {
			return err
		}
	}
	return nil
}

// exportTrades writes what no model changes.
func (l *lab) exportTrades() error {
	_, smiles, err := eurusd.Quotes(0)
	if err != nil {
		return err
	}
	var quotes []exportedQuote
	for _, smile := range smiles {
		for _, q := range smile.Quotes() {
			quotes = append(quotes, exportedQuote{smile.Expiry(), q.Strike, q.Vol})
		}
	}
	return l.export("trades", map[string]any{
		"single": workload.Barrier{Days: 365, Strike: workload.Strike, Level: workload.Level},
		"book":   workload.Book(workload.BookSize), "quotes": quotes, "vega_shift": workload.VegaShift,
	})
}
