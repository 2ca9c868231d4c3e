package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// DiscreteKnockOut prices a knock-out option whose barriers apply only at the
// observation times. Expiry and time zero count only if they are listed, and
// times outside [0, expiry] are ignored.
func (m BlackScholes) DiscreteKnockOut(sign, strike, lower, upper, expiry float64, observations []float64) float64 {
	if slices.Contains(observations, 0) && outside(m.Spot, lower, upper) {
		return 0
	}
	times := slices.Compact(slices.Sorted(slices.Values(observations)))
	times = slices.DeleteFunc(times, func(t float64) bool { return t <= 0 || t > expiry })
	forward := func(t float64) float64 { return m.Spot * math.Exp((m.Rate-m.Yield)*t) }
	observed := Observed{Forward: forward, Vol: m.Vol, Lower: lower, Upper: upper, Times: times, Expiry: expiry}
	mean, _ := observed.Surviving(Payoff{Sign: sign, Strike: strike})
	return m.discount(expiry) * mean
}

// Observed is a lognormal spot on any forward curve, whose barriers apply only
// at some times.
type Observed struct {
	Forward      func(t float64) float64
	Vol          float64
	Lower, Upper float64
	Times        []float64 // rising, after today and not after Expiry
	Expiry       float64
	Stop         func() bool // if set and true, Surviving gives up and returns NaN
}

// Surviving returns the undiscounted mean of a payoff that is lost at a touch,
// and the chance of no touch up to and including each of the times.
//
// It carries the surviving probability forward on quadrature nodes, as in
// Andricopoulos et al. (2003). The last period has a closed form.
func (o Observed) Surviving(p Payoff) (mean float64, chances []float64) {
	spot, inner, width := o.Forward(0), o.innerTimes(), o.panelWidth()
	// Positions are in panels, whose edges include the barriers.
	down, up := math.Log(o.Lower/spot), math.Log(o.Upper/spot)
	origin, lowest, highest := 0.0, math.Inf(-1), math.Inf(1)
	if o.Lower > 0 {
		origin, lowest, highest = down, 0, math.Round((up-down)/width)
	} else if !math.IsInf(up, 1) {
		origin, highest = up, 0
	}
	position := func(t float64) float64 { return (math.Log(o.Forward(t)/spot) - o.Vol*o.Vol*t/2 - origin) / width }

	var law panelLaw
	now := 0.0
	for _, t := range inner {
		if o.Stop != nil && o.Stop() {
			return math.NaN(), nil
		}
		centre, deviation := position(t), o.Vol*math.Sqrt(t)
		first := max(lowest, math.Floor(centre-tailDeviations*deviation/width))
		last := min(highest, math.Ceil(centre+(tailDeviations+deviation)*deviation/width))
		next := panelLaw{first, make([]float64, panelOrder*int(max(last-first, 0)))}
		if step := o.Vol * math.Sqrt(t-now); now == 0 {
			next.fillNormal(centre, step/width)
		} else {
			next.fillFrom(law, centre-position(now), step/width, tailDeviations+step)
		}
		law, now = next, t
		chances = append(chances, floats.Sum(law.masses))
	}

	atExpiry := func(p Payoff, lower, upper float64) (sum float64) {
		from, to := inTheMoney(p.Sign, p.Strike, lower, upper)
		value := func(logReturn float64) float64 {
			forward := spot * math.Exp(logReturn) * (o.Forward(o.Expiry) / o.Forward(now))
			return BlackScholes{Spot: forward, Vol: o.Vol}.survivingBetween(p, from, to, 0, math.Inf(1), o.Expiry-now)
		}
		if now == 0 {
			return value(0)
		}
		for i, mass := range law.masses {
			sum += mass * value(origin+width*(law.first+nodeAt(i)))
		}
		return sum
	}
	if len(inner) == len(o.Times) {
		return atExpiry(p, 0, math.Inf(1)), chances
	}
	return atExpiry(p, o.Lower, o.Upper), append(chances, atExpiry(Cash(), o.Lower, o.Upper))
}

// Work estimates the multiplications that Surviving takes, with other operations
// counted at their cost. It grows as the shortest period shrinks.
func (o Observed) Work() (work float64) {
	const perExponential = 50
	corridor, width := math.Log(o.Upper/o.Lower), o.panelWidth()
	nodes := func(t float64) float64 {
		deviation := o.Vol * math.Sqrt(t)
		return panelOrder * (1 + min(corridor, (2*tailDeviations+deviation)*deviation)/width)
	}
	now := 0.0
	for _, t := range o.innerTimes() {
		work += nodes(t)*(perExponential+min(nodes(now), nodes(t-now))) + perExponential*panelOrder*nodes(t-now)
		now = t
	}
	return work + 20*perExponential*nodes(now)
}

func (o Observed) innerTimes() []float64 {
	before, _ := slices.BinarySearch(o.Times, o.Expiry)
	return o.Times[:before]
}

// panelWidth resolves the shortest period, and divides a corridor evenly.
func (o Observed) panelWidth() float64 {
	const deviationsPerPanel = 3
	shortest, now := math.Inf(1), 0.0
	for _, t := range o.innerTimes() {
		shortest, now = min(shortest, t-now), t
	}
	width := deviationsPerPanel * o.Vol * math.Sqrt(min(shortest, o.Expiry-now))
	if corridor := math.Log(o.Upper / o.Lower); !math.IsInf(corridor, 1) {
		return corridor / math.Ceil(corridor/width)
	}
	return width
}

// panelLaw is probabilities on the Gauss-Legendre nodes of a row of unit panels.
type panelLaw struct {
	first  float64 // the whole number at which the row starts
	masses []float64
}

func nodeAt(i int) float64 { return float64(i/panelOrder) + unitNodes[i%panelOrder] }

func (l panelLaw) fillNormal(mean, deviation float64) {
	for i := range l.masses {
		l.masses[i] = unitWeights[i%panelOrder] * normalDensity((l.first-mean+nodeAt(i))/deviation) / deviation
	}
}

// fillFrom takes a normal step, cut off at reach deviations, from an earlier law.
// All panels are alike, so one row of densities serves the same node of each.
func (l panelLaw) fillFrom(earlier panelLaw, drift, deviation, reach float64) {
	panels, earlierPanels := len(l.masses)/panelOrder, len(earlier.masses)/panelOrder
	if panels == 0 || earlierPanels == 0 {
		return
	}
	// Panel j draws on the earlier panels from j+nearest up to j+farthest.
	lag := l.first - earlier.first - drift
	nearest := int(min(max(math.Floor(lag-reach*deviation), float64(1-panels)), float64(earlierPanels)))
	farthest := int(max(min(math.Ceil(lag+reach*deviation)+1, float64(earlierPanels)), float64(nearest)))
	row := make([]float64, panelOrder*(farthest-nearest))
	for node, weight := range unitWeights {
		for i := range row {
			row[i] = weight * normalDensity((lag-float64(nearest)+unitNodes[node]-nodeAt(i))/deviation) / deviation
		}
		for j := range panels {
			start := panelOrder * (j + nearest)
			if from, to := max(start, 0), min(start+len(row), len(earlier.masses)); from < to {
				l.masses[j*panelOrder+node] = floats.Dot(earlier.masses[from:to], row[from-start:to-start])
			}
		}
	}
}
