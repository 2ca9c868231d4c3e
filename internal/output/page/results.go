package page

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// Prices are the results of the command price.
type Prices struct {
	report.Prices
	Terms  report.Sheet // of each trade
	Shocks []valuation.Scenario
}

func (Prices) title() string { return "Prices" }

func (p Prices) fingerprint() fact {
	return fact{"Fingerprint", p.Fingerprint(), "of every figure and its error"}
}

func (p Prices) facts(run Run) []fact {
	facts := []fact{tradesFact(p.Prices), run.modelFact(), methodFact(p.Prices)}
	if len(p.Totals) > 0 {
		facts = slices.Insert(facts, 1, fact{"Total", report.Rounded(p.Totals[0].Price), p.Currency})
	}
	if p.InDeskUnits() {
		facts = append(facts, fact{"Risks", "in desk units", "cash delta, a vol point, a basis point, a day"})
	}
	return facts
}

func (p Prices) parts() []part {
	prices, others := p.Sheets(p.Terms)
	return []part{sheetsUnder("results", "Prices", prices), p.exposure, risk(p), sheetsUnder("figures", "Figures by trade", others)}
}

func (Prices) appendix() []part { return []part{smiles(nil), heatMaps, paths, convergence} }

// Calibration is the results of the command calibrate.
type Calibration struct{ report.Calibration }

func (Calibration) title() string { return "Calibration" }

func (c Calibration) fingerprint() fact {
	return fact{"Fingerprint", c.Fingerprint(), "of the parameters and repriced vols"}
}

func (c Calibration) facts(run Run) []fact {
	facts := []fact{{"Model", c.Name(), run.Underlyings[0].Name}}
	if mean, largest, repriced := c.Misses(); c.Paths > 0 {
		facts = append(facts,
			fact{"Quotes repriced", count(repriced), fmt.Sprintf("on %s paths, backend %s", count(c.Paths), c.Backend)},
			fact{"Mean miss", fmt.Sprintf("%.1f bp", 1e4*mean), fmt.Sprintf("%.1f bp at most", 1e4*largest)})
	}
	if c.Chain != nil && c.Paths > 0 {
		facts = append(facts, fact{"Within bid and ask", count(c.Chain.Within), "of " + count(c.Chain.TwoSided) + " two-sided quotes"})
	}
	return facts
}

func (c Calibration) parts() []part {
	return []part{smiles(&c.Calibration), heatMaps, outlook, results(c.Sheets()...)}
}

// Comparison is the results of the command compare.
type Comparison struct {
	report.Comparison
	Simulation string // the name of that method
}

func (Comparison) title() string { return "Comparison" }

func (c Comparison) fingerprint() fact {
	return fact{"Fingerprint", c.Fingerprint(c.Simulation), "of the simulated prices"}
}

func (c Comparison) facts(run Run) []fact {
	var rivals []string
	for _, u := range run.Underlyings {
		for _, rival := range u.Rivals {
			rivals = appendNew(rivals, rival.Name)
		}
	}
	model := run.modelFact()
	if len(rivals) > 0 {
		model.Detail = "beside " + strings.Join(rivals, ", ")
	}
	own := report.Prices(result.Comparison(c.Comparison).Own())
	return []fact{tradesFact(own), model, methodFact(own)}
}

func (c Comparison) parts() []part {
	return []part{c.opinions, results(c.Sheet()), smiles(nil), heatMaps, paths, convergence, risk(Prices{})}
}

func results(sheets ...report.Sheet) part { return sheetsUnder("results", "Results", sheets) }

func sheetsUnder(id, title string, sheets []report.Sheet) part {
	return func(context.Context, Run) section {
		s := section{ID: id, Title: title}
		if len(sheets) > 0 {
			s.Groups = []group{tables(sheets...)}
		}
		return s
	}
}

func tradesFact(p report.Prices) fact {
	failed := 0
	for _, t := range p.Trades {
		if t.Price.Err != nil {
			failed++
		}
	}
	if failed > 0 {
		return fact{"Trades", count(len(p.Trades)), count(failed) + " failed"}
	}
	return fact{"Trades", count(len(p.Trades)), "all priced"}
}

func methodFact(p report.Prices) fact {
	if p.Method != "" {
		return fact{"Method", p.Method, "with no paths"}
	}
	paths, how, _ := strings.Cut(p.Sampling(), ", ")
	return fact{"Simulation", paths, fmt.Sprintf("%s, seed %d, backend %s", cmp.Or(how, "philox"), p.Options.Seed, p.Backend)}
}

func (run Run) modelFact() fact {
	var models, underlyings []string
	for _, u := range run.Underlyings {
		models, underlyings = appendNew(models, u.Model.Name), append(underlyings, u.Name)
	}
	if len(underlyings) > mostCharted {
		underlyings = []string{count(len(underlyings)) + " underlyings"}
	}
	return fact{"Model", cmp.Or(strings.Join(models, ", "), "none"), strings.Join(underlyings, ", ")}
}

func appendNew(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}
