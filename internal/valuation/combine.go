package valuation

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/engine/exactsum"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/valuation/recipe"
)

// FollowRecipe gives the report that [Pricer.Value] would have if it spooled, from what read hands to the combiner.
//
// Shards of every past engine must keep their results. So an engine that changes the arithmetic which this reaches
// (estimates, controls, differences and totals) has to keep the old for them.
func FollowRecipe(book *recipe.Book, read func(recipe.Combiner) error) (*Report, error) {
	c := &combiner{book: book, options: Options{Antithetic: book.Antithetic}, figured: map[int]*valued{}, had: map[int]int{}}
	c.spool, c.desk = newSpool(usualBatchBytes), newDeskUnits(book.Desk)
	if book.Totals {
		c.ledger = newLedger(book.TotalsBy, book.Joint, book.CrossGamma)
		c.ledger.skipsSpotless = book.SkipsSpotless
	}
	if book.Sobol {
		c.options.Sampler = Sobol
	}
	if err := cmp.Or(read(c), c.spool.failure()); err != nil {
		return nil, err
	}
	slices.SortFunc(c.all, func(a, b *valued) int { return cmp.Compare(a.place, b.place) })
	report := &Report{Trades: make([]Valuation, len(c.all))}
	for i, v := range c.all {
		report.Trades[i] = v.valuation()
	}
	if book.Totals {
		report.Totals = c.ledger.totals(c.all)
	}
	return report, nil
}

type combiner struct {
	book    *recipe.Book
	options Options
	paths   int64
	sizes   []float64       // of the blocks of that many paths
	outputs []estimate      // since the last sheet
	figured map[int]*valued // by row, since the last underlying
	all     []*valued
	roster  *recipe.Roster // of the underlying in hand, if it has one
	had     map[int]int    // the number of each row's scenarios so far
	spool   *spool
	ledger  *ledger
	desk    *deskUnits
}

func (c *combiner) Output(paths int64, moments *exactsum.Moments, blocks *[program.Blocks]float64) {
	if paths != c.paths {
		c.paths, c.sizes = paths, blockSizes(paths)
	}
	c.outputs = append(c.outputs, c.options.estimateOf(moments, blocks, c.sizes, paths))
}

func (c *combiner) Roster(r *recipe.Roster) { c.roster = r }

func (c *combiner) Sheet(sheet *recipe.Sheet) {
	cells, measures := c.evaluate(sheet.Cells), measuresOf(sheet)
	inOrder := make([]int, sheet.Scenarios)
	for i := range inOrder {
		inOrder[i] = i
	}
	for _, trade := range sheet.Trades {
		v := c.figured[trade.Row]
		if v == nil || c.roster == nil {
			v = c.open(trade.Row, inOrder)
			v.estimates = []estimate{cells[trade.Price].estimate}
		}
		v.pass = pass{measures: measures, scenarios: v.asked.scenarios[c.had[trade.Row]:][:sheet.Scenarios]}
		if len(trade.Risks) > 0 {
			v.measures = slices.Insert(slices.Clone(measures), v.firstScenario(), measuresByAsset(trade.Risks)...)
		}
		v.follow(trade, cells)
		if v.settle(c.book.Totals); !c.book.TotalsAlone {
			v.keepFigures(c.spool)
		}
		if c.roster != nil {
			c.had[trade.Row] += sheet.Scenarios
			c.ledger.add(v)
			v.endBatch()
		}
	}
	c.outputs = c.outputs[:0]
}

func (c *combiner) open(row int, inOrder []int) *valued {
	v := &valued{position: new(position), asked: &pass{scenarios: inOrder}}
	if r := c.roster; r != nil {
		v.underlying, v.conversion, v.labels, v.asked.scenarios = r.Name, &r.Conversion, c.labelled(r.Labels[row]), r.Order
		if v.buckets, v.units = &r.Buckets, c.desk.ofPlain(r.Name); len(r.Homes) > 0 {
			home := &r.Homes[row]
			v.underlying, v.conversion, v.currency, v.isJoint = home.Name, &home.Conversion, home.Currency, true
			v.units = c.desk.ofJoint(home.Name, home.Currency, home.Level)
		}
	}
	c.figured[row] = v
	return v
}

func (c *combiner) labelled(values []string) (labels map[string]string) {
	if len(values) > 0 {
		labels = map[string]string{}
	}
	for k, value := range values {
		labels[c.book.TotalsBy[k]] = value
	}
	return labels
}

// follow puts a sheet's figures after the price.
func (v *valued) follow(trade recipe.Trade, cells []task) {
	var forwards []*control
	for _, f := range trade.Forwards {
		forwards = append(forwards, &control{cells[f.Cell].estimate, f.Number})
	}
	v.doubts.heavyTail = cmp.Or(v.doubts.heavyTail, heavyTail(forwards))
	v.estimates = slices.Grow(v.estimates, len(trade.Figures))
	var terms []term
	for _, f := range trade.Figures {
		terms = terms[:0]
		for _, t := range f.Terms {
			terms = append(terms, term{t.Number, &cells[t.Cell]})
		}
		if len(terms) == 0 {
			v.estimates = append(v.estimates, estimate{err: recalled(f.Error)})
		} else {
			v.estimates = append(v.estimates, difference(terms...))
		}
	}
}

func (c *combiner) evaluate(cells []recipe.Cell) []task {
	tasks := make([]task, len(cells))
	for i, cell := range cells {
		t := &tasks[i]
		switch cell.Source {
		case recipe.Simulated:
			t.estimate = c.outputs[cell.Output].times(cell.Number)
		case recipe.Certain:
			t.estimate = estimate{value: cell.Number}.checked()
		case recipe.Failed:
			t.err = errors.New(cell.Error)
		}
		for _, twin := range cell.Controls {
			t.controls = append(t.controls, &control{tasks[twin.Cell].estimate, twin.Number})
		}
		t.applyControls()
		for _, part := range cell.Parts {
			t.addPart(&tasks[part])
		}
	}
	return tasks
}

func measuresOf(sheet *recipe.Sheet) []measure {
	all := []measure{{kind: priceMeasure}}
	for _, g := range sheet.Greeks {
		all = append(all, measure{kind: greekMeasure, index: g})
	}
	for i := range sheet.Quotes {
		all = append(all, measure{kind: quoteMeasure, index: i})
	}
	for i := range sheet.Tenors {
		all = append(all, measure{kind: tenorMeasure, index: i})
	}
	for i := range sheet.Parameters {
		all = append(all, measure{kind: parameterMeasure, index: i})
	}
	return append(all, slices.Repeat([]measure{{kind: scenarioMeasure}}, sheet.Scenarios)...)
}

func measuresByAsset(risks []recipe.Risk) (all []measure) {
	for _, r := range risks {
		all = append(all, measure{kind: byAssetMeasure, asset: &assetMeasure{Risk: r}})
	}
	return all
}

// recalled keeps the identity of the one error that leaves a figure out.
func recalled(message string) error {
	if message == recipe.ErrFixedVols.Error() {
		return recipe.ErrFixedVols
	}
	return errors.New(message)
}

func (c *combiner) Underlying(u *recipe.Underlying) {
	for i, row := range u.Rows {
		v := c.figured[i]
		if v == nil {
			v = c.open(i, nil)
			v.fail(errors.New(row.Error))
		}
		if v.id, v.place = row.ID, row.Index; c.roster == nil {
			v.underlying, v.conversion, v.labels = u.Name, &u.Conversion, c.labelled(row.Labels)
		}
		c.all = append(c.all, v)
	}
	clear(c.figured)
	clear(c.had)
}
