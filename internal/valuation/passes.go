package valuation

import "slices"

// pass is figures that are worked out together: the price, any risks, and then any scenarios.
type pass struct {
	measures  []measure
	scenarios []int // the place in the request of each of the last measures
}

var priceAlone = pass{measures: []measure{{kind: priceMeasure}}}

func (p pass) firstScenario() int { return len(p.measures) - len(p.scenarios) }

// pathsOf is the same for scenarios that differ only in the spot, which can share their paths.
func pathsOf(s Shock) Shock {
	s.Spot = 0
	return s
}

// scenarioOrder brings together those that can share paths on an underlying.
func (r Request) scenarioOrder(underlying string) []int {
	var sharing [][]int
	places := map[Shock]int{}
	for i, s := range r.Scenarios {
		key := pathsOf(s.on(underlying))
		place, known := places[key]
		if !known {
			place, places[key], sharing = len(sharing), len(sharing), append(sharing, nil)
		}
		sharing[place] = append(sharing[place], i)
	}
	return slices.Concat(sharing...)
}

// mostTasks bounds the memory of a batch, which is one pass over some trades. The cut changes no result but a pool's.
const mostTasks = 1 << 17

// mostTrades is the size of a batch.
func (p pass) mostTrades() int { return max(1, mostTasks/(2*len(p.measures)-1)) }

// fewestInAPass bounds the share of the work that goes on the price, which every pass repeats.
const fewestInAPass = 8

// cut spreads the scenarios of a big book over several passes, so that each has its paths run for as many trades at
// once as can be. Those that share paths stay together, since parting them would only repeat those.
func (p pass) cut(trades int, spotsShare bool) (passes []pass) {
	first := p.firstScenario()
	most := max(fewestInAPass, mostTasks/(2*trades))
	open := pass{measures: slices.Clip(p.measures[:first])}
	for from, to := first, first; from < len(p.measures); from = to {
		to++
		for spotsShare && to < len(p.measures) && pathsOf(p.measures[to].shock) == pathsOf(p.measures[from].shock) {
			to++
		}
		if len(open.measures) > 1 && len(open.measures)-1+to-from > most {
			passes, open = append(passes, open), pass{measures: slices.Clip(priceAlone.measures)}
		}
		open.measures = append(open.measures, p.measures[from:to]...)
		open.scenarios = append(open.scenarios, p.scenarios[from-first:to-first]...)
	}
	return append(passes, open)
}
