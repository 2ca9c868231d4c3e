package valuation

import (
	"context"
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/currency"
	"github.com/lockstep-mc/lockstep/internal/valuation/linkage"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
	"github.com/lockstep-mc/lockstep/sim"
)

// WriteRecipe is [Pricer.Value] for one underlying, but it hands the programs to a sink and does not run them.
// What it returns has the errors, and zero for all that is simulated. The pairs are those of the whole book.
func WriteRecipe(
	ctx context.Context, sink recipe.Sink, simulator sim.Simulator, o Options, u Underlying, pairs []currency.Pair,
	book []Position, r Request,
) (*Report, error) {
	book = slices.Clone(book)
	for i := range book {
		book[i].Underlying = u.Name
	}
	part := recipePart{underlyings: []Underlying{u}, pairs: pairs, book: book, name: u.Name}
	return part.write(ctx, sink, simulator, o, r)
}

// WriteJointRecipe is [WriteRecipe] for all the positions that are joint, which come after every underlying's own.
// The underlyings are at least those that they need.
func WriteJointRecipe(
	ctx context.Context, sink recipe.Sink, simulator sim.Simulator, o Options, all []Underlying, web *linkage.Web,
	book []Position, r Request,
) (*Report, error) {
	part := recipePart{underlyings: all, pairs: web.Pairs(), web: web, book: book}
	r.ByAsset = true
	return part.write(ctx, sink, simulator, o, r)
}

// recipePart is one underlying's trades, or with a web all the joint ones.
type recipePart struct {
	name        string
	underlyings []Underlying
	pairs       []currency.Pair
	web         *linkage.Web
	book        []Position
}

func (part recipePart) write(ctx context.Context, sink recipe.Sink, simulator sim.Simulator, o Options, r Request) (*Report, error) {
	if o.HasTarget() {
		return nil, fault.In("target_stderr", "needs the results so far, which a recipe does not have")
	}
	p, err := NewPricer(simulator, o)
	for i := 0; err == nil && i < len(part.underlyings); i++ {
		err = p.SetUnderlying(part.underlyings[i])
	}
	if err != nil {
		return nil, err
	}
	p.Web, p.isPart, p.pairs = part.web, true, part.pairs
	d := newDraft(sink)
	d.roster = &recipe.Roster{Name: part.name, Order: r.scenarioOrder(part.name), Labels: make([][]string, len(part.book))}
	if part.web != nil {
		d.roster.Order, d.roster.Homes = r.ofJointTrades().scenarios, make([]recipe.Home, len(part.book))
	} else if r.wantsTotals() {
		d.roster.Conversion, err = conversionOf(part.underlyings[0], part.pairs, r)
	}
	if err != nil {
		return nil, err
	}
	if r.ByAsset && part.web == nil {
		d.roster.Buckets = p.underlyings[part.name].buckets()
	}
	for i, held := range part.book {
		held.ID = strconv.Itoa(i)
		p.Put(held)
		for _, label := range r.TotalsBy {
			d.roster.Labels[i] = append(d.roster.Labels[i], held.Labels[label])
		}
	}
	return p.value(ctx, r, engine{draft: d})
}

// open writes the roster, once it is known what each joint trade pays in.
func (d *draft) open(book []*valued) error {
	for i := range d.roster.Homes {
		if v := book[i]; v.isJoint {
			d.roster.Homes[i] = recipe.Home{Name: v.underlying, Currency: v.currency, Conversion: *v.conversion, Level: v.on.Market.Spot}
		} else {
			d.roster.Homes[i].Name = v.underlying
		}
	}
	return d.sink.Roster(d.roster)
}

// draft is a sheet under way. It knows an estimate by its address.
type draft struct {
	sink    recipe.Sink
	roster  *recipe.Roster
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
		case byAssetMeasure:
		default:
			sheet.Scenarios++
		}
	}
	for i, v := range positions {
		trade := recipe.Trade{Row: v.place, Price: d.cells[prices[i]]}
		for _, m := range v.measures {
			if m.asset != nil {
				trade.Risks = append(trade.Risks, m.asset.Risk)
			}
		}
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
