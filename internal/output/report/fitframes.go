package report

import (
	"slices"
	"strconv"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

// cellsOf takes text, numbers, counts and pointers to numbers, of which nil is an empty cell.
func cellsOf(values ...any) []frame.Cell {
	cells := make([]frame.Cell, len(values))
	for i, value := range values {
		switch v := value.(type) {
		case string:
			cells[i] = frame.Text(v)
		case float64:
			cells[i] = frame.Number(v)
		case int:
			cells[i] = frame.Count(v)
		case *float64:
			if v != nil {
				cells[i] = frame.Number(*v)
			}
		}
	}
	return cells
}

func unlessZero[T int | float64](x T) any {
	if x == 0 {
		return nil
	}
	return x
}

func textColumns(names ...string) []frame.Column   { return frame.ColumnsOf(frame.Texts, names...) }
func numberColumns(names ...string) []frame.Column { return frame.ColumnsOf(frame.Numbers, names...) }
func countColumns(names ...string) []frame.Column  { return frame.ColumnsOf(frame.Counts, names...) }

func listedFrame(name string, rows [][]frame.Cell, columns ...[]frame.Column) frame.Frame {
	return frame.Frame{Name: name, Columns: slices.Concat(columns...), Rows: slices.Values(rows)}
}

// Frames has the parameters and the quotes, and then whatever a chain or a mixing by tenor adds.
func (c Calibration) Frames() []frame.Frame {
	var parameters, quotes [][]frame.Cell
	for _, p := range c.Parameters {
		parameters = append(parameters, cellsOf(nil, nil, p.Name, p.Value))
	}
	for _, e := range c.Expiries {
		for _, p := range e.Parameters {
			parameters = append(parameters, cellsOf(e.Label, e.Years, p.Name, p.Value))
		}
		for _, q := range e.Quotes {
			quotes = append(quotes, cellsOf(
				e.Label, e.Years, e.Forward, q.Strike, q.MarketVol, q.ModelVol, q.RepricedVol, q.StdErr, unlessZero(q.BidVol), unlessZero(q.AskVol)))
		}
	}
	run := listedFrame("run",
		[][]frame.Cell{cellsOf(c.Model, c.Base, c.Backend, int(c.Paths), strconv.FormatUint(c.Seed, 10), valuation.EngineVersion())},
		textColumns("model", "base", "backend"), countColumns("paths"), textColumns("seed", "engine"))
	return slices.Concat([]frame.Frame{
		listedFrame("parameters", parameters, textColumns("expiry"), numberColumns("years"), textColumns("name"), numberColumns("value")),
		listedFrame("quotes", quotes, textColumns("expiry"),
			numberColumns("years", "forward", "strike", "market_vol", "model_vol", "repriced_vol", "stderr", "bid_vol", "ask_vol")),
	}, c.chainFrames(), c.mixingFrames(), []frame.Frame{run})
}

func (c Calibration) chainFrames() []frame.Frame {
	if c.Chain == nil {
		return nil
	}
	var expiries, options [][]frame.Cell
	for _, e := range c.Expiries {
		t := e.Listing
		expiries = append(expiries, cellsOf(e.Label, e.Years, e.Forward, t.Discount, t.Quotes, t.TwoSided, t.Fitted, t.Missed, t.Dropped))
	}
	for _, o := range c.Chain.Options {
		var within any
		if o.Within != nil {
			within = map[bool]int{false: 0, true: 1}[*o.Within]
		}
		options = append(options, cellsOf(o.Row, o.Label, o.Option, o.Years, o.Strike, unlessZero(o.Price), o.Bid, o.Ask,
			unlessZero(o.Fitted), o.Repriced, o.StdErr, within, string(o.Fate), o.Reason))
	}
	return []frame.Frame{
		listedFrame("expiries", expiries, textColumns("expiry"), numberColumns("years", "forward", "discount"),
			countColumns("quotes", "two_sided", "fitted", "missed", "dropped")),
		listedFrame("options", options, countColumns("row"), textColumns("expiry", "option"),
			numberColumns("years", "strike", "price", "bid", "ask", "fitted", "repriced", "stderr"),
			countColumns("within"), textColumns("fate", "reason")),
	}
}

func (c Calibration) mixingFrames() (frames []frame.Frame) {
	var tenors, touches [][]frame.Cell
	for _, tenor := range c.Mixing {
		tenors = append(tenors, cellsOf(tenor.Label, tenor.Years, tenor.Mixing))
		for _, t := range tenor.Touches {
			touches = append(touches, cellsOf(t.ID, t.Type, t.Expiry, t.Price, t.Bid, t.Ask, t.Repriced, t.StdErr, t.Lowest, t.Highest))
		}
	}
	if tenors != nil {
		frames = append(frames, listedFrame("mixing", tenors, textColumns("end"), numberColumns("years", "mixing")))
	}
	if touches != nil {
		frames = append(frames, listedFrame("touches", touches, textColumns("id", "type", "expiry"),
			numberColumns("price", "bid", "ask", "repriced", "stderr", "lowest", "highest")))
	}
	return frames
}

// Frames has the problems in the order of the table, and their sum.
func (f Findings) Frames() []frame.Frame {
	var rows [][]frame.Cell
	for _, one := range f.sorted() {
		rows = append(rows, cellsOf(one.Severity, one.File, unlessZero(one.Row), one.Column, one.Message, one.Code))
	}
	usable := 1 - min(len(f.Unusable), 1)
	return []frame.Frame{
		listedFrame("findings", rows, textColumns("severity", "file"), countColumns("row"), textColumns("column", "message", "code")),
		listedFrame("run", [][]frame.Cell{cellsOf(usable, f.Trades, f.BadTrades, valuation.EngineVersion())},
			countColumns("usable", "trades", "bad_trades"), textColumns("engine")),
	}
}
