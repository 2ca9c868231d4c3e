package valuation

import "slices"

// take values again the trades that a step touches.
func (j *attributor) take(place int) error {
	step, before := j.Steps[place], j.Old
	if place > 0 {
		before = j.Steps[place-1].Markets
	}
	form := func(t *attributed) *Position {
		if step.Cause == ByTime {
			return t.Aged
		}
		return t.Updated
	}
	touched := j.those(func(t *attributed) bool {
		return t.canSplit() && (form(t) != t.form || t.differs(before, step.Markets))
	})
	prices, err := j.value(valuing{Markets: step.Markets, trades: touched, form: form, settle: j.withPayments})
	if err == nil && step.Cause == ByTime {
		err = j.setRatesApart(touched, prices)
	}
	if err == nil && step.Cause == BySpot {
		err = j.setHitsApart(before, touched, prices)
	}
	if err != nil {
		return err
	}
	for i, t := range touched {
		cause := step.Cause
		if cause == ByTime && t.ratesApart {
			cause = ByRates
		}
		// What only the still spot has hit is no hit.
		if now := prices[i].fate; cause != ByTime && now.differs(t.last.fate) && now.differs(t.old.fate) {
			cause = ByBarriers
		}
		t.form = form(t)
		t.reach(prices[i], cause)
	}
	return nil
}

func (t *attributed) differs(a, b Markets) bool {
	moved := func(name string) bool { return a.Underlyings[name] != b.Underlyings[name] }
	return t.Joint && a.Web != b.Web || slices.ContainsFunc(t.Assets, moved)
}

// setHitsApart values a trade as the hit has left it, but on the spot of before. The move of that spot then acts on what is left.
func (j *attributor) setHitsApart(before Markets, touched []*attributed, moved []stagePrice) error {
	var hit []*attributed
	left := map[*attributed]stagePrice{}
	for i, t := range touched {
		p := moved[i]
		isNew, isRedated := p.fate.hits > t.last.fate.hits, p.fate.hits > 0 && p.fate.hits == t.last.fate.hits && t.Updated != t.Aged
		if p.err == nil && !p.fate.ended && (isNew || isRedated) {
			hit, left[t] = append(hit, t), p
		}
	}
	prices, err := j.value(valuing{
		Markets: before, trades: hit, form: func(t *attributed) *Position { return t.Updated },
		settle: func(t *attributed, v *valued, p *stagePrice) error {
			v.standing, p.fate = left[t].standing, left[t].fate
			return nil
		},
	})
	for i := range prices {
		t, cause := hit[i], ByBarriers
		if t.unpaid = left[t].reopened && t.old.fate.hits > 0; t.unpaid {
			cause = ByCash
		}
		t.reach(prices[i], cause)
	}
	return err
}

// setRatesApart is for the trades whose rates have been set in the meantime. Time alone would have set those from the old curve.
func (j *attributor) setRatesApart(touched []*attributed, aged []stagePrice) error {
	var setting []*attributed
	days := 0 // which are the same for every underlying
	for i, t := range touched {
		if m := j.Moves[t.OldAssets[0]]; aged[i].err == nil && m != nil && m.setsRateOf(t.old.standing) {
			setting, days = append(setting, t), m.Days
		}
	}
	_, err := j.value(valuing{
		Markets: j.Old, trades: setting, form: (*attributed).oldForm, ownNumbers: true,
		request: Request{Scenarios: []Scenario{{Shocks: map[string]Shock{"": {Days: days}}}}},
		visit: func(t *attributed, v *valued) {
			if len(v.estimates) > 1 && v.estimates[1].err == nil {
				t.reach(stagePrice{estimate: t.last.plus(1, v.estimates[1]), fate: t.last.fate}, ByTime)
				t.ratesApart = true
			}
		},
	})
	return err
}

// pay takes out of each trade what it has paid in the meantime.
func (j *attributor) pay() error {
	paying := j.those(func(t *attributed) bool { return t.canSplit() && t.last.payments != nil })
	prices, err := j.value(valuing{
		Markets: j.Steps[len(j.Steps)-1].Markets, trades: paying, form: func(t *attributed) *Position { return t.form }, settle: j.asCarried,
	})
	for _, t := range j.those((*attributed).canSplit) {
		t.noteFate()
	}
	for _, t := range j.those(func(t *attributed) bool { return t.unsplit != nil && t.New == nil && t.old.err == nil }) {
		j.redeem(t)
	}
	for i, p := range prices {
		t, before := paying[i], paying[i].last
		t.reach(p, ByCash)
		if paid := gap(p.estimate, before.estimate).value; t.unsplit == nil && paid != 0 {
			t.parts[ByCash].spread, t.parts[ByCash].stdErr = nil, 0 // which is only rounding
			t.events = append(t.events, Event{Kind: Paid, Time: slices.Max(before.payments), Amount: paid})
		}
	}
	return err
}

// amend gives each trade its new terms, and its basket its new weights.
func (j *attributor) amend() error {
	last := j.Steps[len(j.Steps)-1].Markets
	amended := j.those(func(t *attributed) bool {
		return t.canSplit() && t.New != nil && (t.form != t.New || t.Joint && last.Web != j.New.Web)
	})
	prices, err := j.value(valuing{Markets: j.New, trades: amended, form: (*attributed).newForm, newTerms: true})
	for i, p := range prices {
		amended[i].reach(p, ByTrades)
	}
	return err
}
