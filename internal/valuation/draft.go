package valuation

import (
	"context"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/sim"
)

// WriteRecipe is [Pricer.Value] for one underlying, but it hands the programs to a sink and does not run them.
// What it returns has the errors, and zero for all that is simulated. The pairs are those of the whole book.
func WriteRecipe(
	ctx context.Context, sink recipe.Sink, simulator sim.Simulator, o Options, u Underlying, pairs []currency.Pair,
	book []Position, r Request,
) (*Report, error) {
	if o.HasTarget() {
		return nil, fault.In("target_stderr", "needs the results so far, which a recipe does not have")
	}
	var c currency.Conversion
	p, err := NewPricer(simulator, o)
	if err == nil {
		err = p.SetUnderlying(u)
	}
	if err == nil && r.wantsTotals() {
		c, err = conversionOf(u, pairs, r)
	}
	if err != nil {
		return nil, err
	}
	r = r.convertedBy(c)
	r.Currency = "" // since the merge converts
	roster := &recipe.Roster{Name: u.Name, Conversion: c, Order: r.scenarioOrder(u.Name), Labels: make([][]string, len(book))}
	for i, held := range book {
		held.ID, held.Underlying = strconv.Itoa(i), u.Name
		p.Put(held)
		for _, label := range r.TotalsBy {
			roster.Labels[i] = append(roster.Labels[i], held.Labels[label])
		}
	}
	if err := sink.Roster(roster); err != nil {
		return nil, err
	}
	own := make([]Scenario, len(r.Scenarios))
	for i, s := range r.Scenarios {
		own[i] = Scenario{Name: s.Name, Shocks: map[string]Shock{u.Name: s.on(u.Name)}}
	}
	r.Scenarios = own
	return p.value(ctx, r, engine{draft: newDraft(sink)})
}

// draft is a sheet under way. It knows an estimate by its address.
type draft struct {
	sink    recipe.Sink
	sheet   recipe.Sheet
	outputs map[*estimate]recipe.Cell
	cells   map[*task]int
	terms   map[*estimate][]term
}

func newDraft(sink recipe.Sink) *draft {
	return &draft{sink: sink, outputs: map[*estimate]recipe.Cell{}, cells: map[*task]int{}, terms: map[*estimate][]term{}}
}

func (d *draft) addRun(ctx context.Context, p *program.Program, b program.Batch, priced []*member) error {
	for _, m := range priced {
		d.outputs[m.result] = recipe.Cell{Source: recipe.Simulated, Output: len(d.outputs), Number: m.factor}
		*m.result = estimate{pathsRun: b.Count}
	}
	return d.sink.Run(ctx, p, b)
}

func (d *draft) addCell(e *estimate, controls []recipe.Weighted, parts []int) int {
	cell, simulated := d.outputs[e]
	if e.err != nil {
		cell = recipe.Cell{Source: recipe.Failed, Error: e.err.Error()}
	} else if !simulated {
		cell = recipe.Cell{Source: recipe.Certain, Number: e.value}
	}
	cell.Controls, cell.Parts = controls, parts
	d.sheet.Cells = append(d.sheet.Cells, cell)
	return len(d.sheet.Cells) - 1
}

// addTask takes one that has not been finished.
func (d *draft) addTask(t *task) int {
	var controls []recipe.Weighted
	for _, c := range t.controls {
		controls = append(controls, recipe.Weighted{Cell: d.addCell(&c.estimate, nil, nil), Number: c.mean})
	}
	var parts []int
	for _, part := range t.parts {
		parts = append(parts, d.addTask(part))
	}
	d.cells[t] = d.addCell(&t.estimate, controls, parts)
	return d.cells[t]
}

func (d *draft) endSheet(positions []*valued, prices []*task) error {
	sheet := d.sheet
	for _, m := range positions[0].measures[1:] {
		switch m.kind {
		case greekMeasure:
			sheet.Greeks = append(sheet.Greeks, m.index)
		case quoteMeasure:
			sheet.Quotes++
		case tenorMeasure:
			sheet.Tenors++
		case parameterMeasure:
			sheet.Parameters++
		default:
			sheet.Scenarios++
		}
	}
	for i, v := range positions {
		trade := recipe.Trade{Row: v.place, Price: d.cells[prices[i]]}
		forwards := slices.Clip(prices[i].forwards)
		for k := 1; k < len(v.estimates); k++ {
			trade.Figures, forwards = append(trade.Figures, d.figureOf(&v.estimates[k])), append(forwards, forwardsIn(d.terms[&v.estimates[k]])...)
		}
		for _, forward := range forwards {
			trade.Forwards = append(trade.Forwards, recipe.Weighted{Cell: d.addCell(&forward.estimate, nil, nil), Number: forward.mean})
		}
		sheet.Trades = append(sheet.Trades, trade)
	}
	sheet.Cells = d.sheet.Cells
	*d = *newDraft(d.sink)
	return d.sink.Sheet(&sheet)
}

func (d *draft) figureOf(e *estimate) (f recipe.Figure) {
	for _, t := range d.terms[e] {
		cell, known := d.cells[t.task]
		if !known { // it was never run, and has its estimate from the start
			cell = d.addTask(t.task)
		}
		f.Terms = append(f.Terms, recipe.Weighted{Cell: cell, Number: t.weight})
	}
	if f.Terms == nil {
		f.Error = e.err.Error()
	}
	return f
}
