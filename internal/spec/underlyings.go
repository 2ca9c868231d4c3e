package spec

import (
	"cmp"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/market"
)

// underlyingReader fills in one underlying.
type underlyingReader struct {
	*jobReader
	*Underlying // whose Currency hides that of the totals
}

func (j *jobReader) addUnderlying(name string, at *input.Record) *underlyingReader {
	u := &Underlying{Name: name, Calendar: j.calendar, at: at, marketAt: at.Section("market"), maturities: map[*market.Curve][]string{}}
	j.places[strings.ToLower(name)] = len(j.Underlyings)
	j.Underlyings, j.parts = append(j.Underlyings, u), append(j.parts, &underlyingReader{j, u})
	return j.parts[len(j.parts)-1]
}

func (j *underlyingReader) read(savedModel string) (err error) {
	for _, section := range []string{"market", "model"} {
		if !j.at.Has(section) && (section != "model" || savedModel == "") {
			j.at.Refuse(section, "is missing")
		}
	}
	if err = j.at.ErrIn("market"); err == nil {
		err = j.readMarket(j.marketAt)
	}
	j.Broken = err != nil
	if j.Broken {
		j.Market, j.Quotes = market.Market{Spot: j.Market.Spot}, nil
		j.Market.Domestic, _ = market.FlatCurve(0) // so that the model's own parameters can still be checked
	}
	if j.at.ErrIn("model") == nil {
		var unread error
		j.Model, unread = j.readOwnModel(savedModel)
		err = input.Join(err, unread)
	}
	j.Broken = err != nil || j.Model.Given == nil && j.Model.Fit == nil
	return input.Join(j.at.Err(), err)
}

func (j *jobReader) readUnderlyings() error {
	for _, name := range []string{"market", "model"} {
		if j.top.Has(name) {
			j.top.Refuse(name, "goes under each of the underlyings")
		}
	}
	all, savedModel := j.top.Section("underlyings"), j.with.Model
	if len(all.Names()) == 0 {
		j.Named = false
		j.addUnderlying("", j.top).Broken = true // so that the trades can still be checked
		return cmp.Or(all.Err(), j.top.Locate(fault.In("underlyings", "is empty")))
	}
	if savedModel != "" && len(all.Names()) > 1 {
		j.top.Refuse("underlyings", "there are several, so name a saved model's file as the model of its own, not with --model")
		savedModel = ""
	}
	var errs []error
	for _, name := range all.Names() {
		if name == "" || j.placeOf(name) >= 0 {
			all.Refuse(name, "needs a name that differs from the others in more than letter case")
		}
		part := j.addUnderlying(name, all.Section(name))
		part.at.Allow("market", "model", "currency", "base", "compare")
		err := part.read(savedModel)
		part.readCurrencies()
		errs = append(errs, err, part.at.ErrIn("currency"), part.at.ErrIn("base"))
	}
	return input.Join(all.Err(), input.Join(errs...))
}

// underlyingOf gives a trade its underlying or its basket, and returns what its row is read with. It fails the row,
// and takes the first underlying, if the row names none of them.
func (j *jobReader) underlyingOf(row *input.Record, t *Trade) *underlyingReader {
	if !j.Named || len(j.parts) == 1 && len(j.baskets) == 0 && !row.Has(valuation.ByUnderlying) {
		return j.parts[0]
	}
	name := row.Text(valuation.ByUnderlying)
	switch place, b := j.placeOf(name), j.basketNamed(name); {
	case place >= 0:
		t.Underlying = place
	case b != nil && b.reader != nil:
		t.Underlying, t.Basket = b.first, b.Name
		return b.reader
	case b != nil:
		row.Fail(input.ErrBlocked)
	case len(j.Baskets) > 0:
		var names []string
		for _, b := range j.Baskets {
			names = append(names, b.Name)
		}
		row.Refuse(valuation.ByUnderlying, "%q is not one of %s, or of the baskets %s", fault.Excerpt(name), j.names(), listed(names))
	default:
		refuse(row, j.notAnUnderlying(valuation.ByUnderlying, name))
	}
	return j.parts[t.Underlying]
}
