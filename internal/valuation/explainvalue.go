package valuation

import (
	"slices"
	"strconv"
)

// valuing is one valuation of an attribution.
type valuing struct {
	Markets
	trades []*attributed
	form   func(*attributed) *Position
	// The rest may be left out.
	request Request
	settle  func(*attributed, *valued, *stagePrice) error // gives a trade another standing, and its fate
	visit   func(*attributed, *valued)                    // sees its figures
	// ownNumbers gives the bits that the job alone would.
	ownNumbers bool
	newTerms   bool // which may need other steps

	prices []stagePrice
}

// value returns a price for each trade.
func (j *attributor) value(v valuing) ([]stagePrice, error) {
	if len(v.trades) == 0 {
		return nil, nil
	}
	p, err := j.pricerOf(v)
	if err != nil {
		return nil, err
	}
	v.prices = make([]stagePrice, len(v.trades))
	v.request.Totals, v.request.Progress = true, j.shown // since totals need the spreads too
	report, err := p.value(j.ctx, v.request, engine{follower: &v})
	if err != nil {
		return nil, err
	}
	for i, valuation := range report.Trades {
		valuation.Figures = Figures{Price: valuation.Price}
		v.prices[i].valuation, v.prices[i].err = &valuation, valuation.Price.Err
	}
	return v.prices, nil
}

func (v *valuing) settled(held *valued) {
	p := &v.prices[held.place]
	if v.settle == nil {
		p.fate = fateOf(held.contract, held.standing, held.on.settled())
	} else if err := v.settle(v.trades[held.place], held, p); err != nil {
		held.fail(err)
	}
	p.standing, p.expiry = held.standing, held.contract.Expiry
}

// planned keeps a trade on one grid and one set of random numbers all the way.
func (v *valuing) planned(held *valued, price *task) {
	t := v.trades[held.place]
	if v.prices[held.place].task = price; v.ownNumbers {
		return
	}
	if price.nodes = t.nodes; t.guide == nil {
		return
	}
	price.base, price.sameGrid = new(*t.guide), !v.newTerms
	if parts := t.guide.parts; parts != nil && price.contract.Strip != nil { // each option on a rate that is left keeps its own
		gone := min(max(0, len(t.guide.contract.Strip.Instalments)-len(price.contract.Strip.Instalments)), len(parts))
		price.seed, price.base.parts = price.seed+uint64(gone)*seedStride, parts[gone:]
	}
}

// align moves each old trade to a grid that has the nodes of both jobs' models. On their own grids, which a change of date
// shifts against each other, the two would share little but the seed.
func (j *attributor) align() error {
	merged := map[[2]*timeline]*[]float64{}
	regridded := j.those(func(t *attributed) bool {
		if !t.canSplit() || t.old.task.timeline == nil || t.end.task == nil || t.end.task.timeline == nil {
			return false
		}
		both := [2]*timeline{t.old.task.timeline, t.end.task.timeline}
		if _, known := merged[both]; !known && !slices.Equal(both[0].dates, both[1].dates) {
			merged[both] = new(mergedDates(both[0].dates, both[1].dates))
		}
		t.nodes = merged[both]
		return t.nodes != nil
	})
	prices, err := j.value(valuing{Markets: j.Old, trades: regridded, form: (*attributed).oldForm})
	for _, t := range j.those((*attributed).canSplit) {
		t.guide = t.old.task
	}
	for i, p := range prices {
		regridded[i].guide = p.task
		regridded[i].reach(p, ByNoise)
	}
	return err
}

func (v *valuing) figured(held *valued) {
	if v.prices[held.place].estimate = held.estimates[0]; v.visit != nil && held.estimates[0].err == nil {
		v.visit(v.trades[held.place], held)
	}
}

func (j *attributor) pricerOf(v valuing) (*Pricer, error) {
	p, err := NewPricer(j.simulator, j.Options)
	for _, u := range v.Underlyings {
		if err == nil {
			err = p.SetUnderlying(*u)
		}
	}
	p.Web, p.Forgetful = v.Web, true
	for i, t := range v.trades {
		held := *v.form(t)
		held.ID = strconv.Itoa(i)
		p.Put(held)
	}
	return p, err
}
