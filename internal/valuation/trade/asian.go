package trade

import (
	"math"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/field"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
)

func init() {
	average := Column{"average", Word, "An Asian's. Default arithmetic.", []string{"arithmetic", "geometric"}}
	register(Type{
		Name: "asian", Family: OnFixings,
		Needs: []Column{optionColumn, strikeColumn, expiryColumn, fixingsColumn}, Takes: []Column{startColumn, average},
		Read: readAsian,
	})
}

// Asian is an option on the mean of the spot at rising times.
type Asian struct {
	Option         market.OptionType
	Strike, Expiry float64
	Fixings        []float64
	Geometric      bool
}

func readAsian(r Row) Product {
	a := Asian{Option: field.Choice(r, "option", optionTypes)}
	floats := strings.EqualFold(r.Text("strike"), "average")
	if !floats {
		a.Strike = r.Number("strike")
	}
	a.Expiry, a.Geometric = r.Time("expiry"), field.ChoiceOr(r, "average", map[string]bool{"arithmetic": false, "geometric": true}, false)
	if a.Fixings = r.Fixings(); floats {
		return AverageStrike(a)
	}
	return a
}

// AverageStrike is an option on the spot at expiry, struck at the mean of the fixings. Its Strike is not used.
type AverageStrike Asian

// Contract implements [Product].
func (a AverageStrike) Contract() (Contract, error) {
	p, sign := Asian(a).payoff(), float64(a.Option)
	terms := param.Settlement{Least: math.Inf(-1), Memory: -sign, Spot: sign}
	if a.Geometric {
		terms.Geometric = 1
	}
	p.AtExpiry, p.ReadsSpotAtEnd, p.Unbounded, p.Levels, p.LognormalControl = settle(terms), true, true, nil, nil
	c, err := pathContract(p, a.Expiry)
	return c, fault.Join(a.Option.Check(), checkFixings(a.Fixings), err)
}

// Summary implements [Product].
func (a AverageStrike) Summary() Summary { return Summary{Expiry: a.Expiry, Foreign: 1} }

// Contract implements [Product].
func (a Asian) Contract() (Contract, error) {
	a.Fixings = slices.Clone(a.Fixings) // since the control variate outlives the caller's slice
	c, err := pathContract(a.payoff(), a.Expiry)
	return c, fault.Join(a.Option.Check(), fault.Finite("strike", a.Strike), checkFixings(a.Fixings), err)
}

// The memory is the mean so far, of the spot or of its logarithm.
func (a Asian) payoff() PathPayoff {
	sign, weight := float64(a.Option), 1/float64(len(a.Fixings))
	terms := param.Settlement{Least: math.Inf(-1), Memory: sign, Offset: -sign * a.Strike}
	p := PathPayoff{
		Fixings: a.Fixings, Levels: []NamedLevel{{"strike", a.Strike}},
		Positive: a.Geometric, Unbounded: a.Option == market.Call, IsOption: true,
	}
	if a.Geometric {
		terms.Geometric = 1
		p.AtFixing = func(_ int, s Setting) program.Op {
			return program.NoteLogSpot(param.Note{Weight: weight, Scale: s.Scale})
		}
	} else {
		p.AtFixing, p.LognormalControl = addToMemory(weight), a.geometricControl
	}
	p.AtExpiry = settle(terms)
	return p
}

// geometricControl is that of Kemna and Vorst (1990).
func (a Asian) geometricControl(from int, memory float64, m market.Market, model program.Lognormal) (*PathPayoff, float64) {
	dates := a.Fixings[from:]
	n := float64(len(dates))
	twin := Asian{Option: a.Option, Strike: (a.Strike - memory) * float64(len(a.Fixings)) / n, Fixings: dates, Geometric: true}
	var logMean, variance float64
	for i, date := range dates {
		own := model.Variance(date)
		logMean += (kernels.Log(m.Forward(date)) - float64(own/2)) / n
		variance += own * float64(2*(len(dates)-i)-1) / (n * n)
	}
	forward := kernels.Exp(logMean + float64(variance/2))
	return new(twin.payoff()), numeric.Black(float64(twin.Option), forward, twin.Strike, variance)
}

// Summary implements [Product].
func (a Asian) Summary() Summary { return struckAt(a.Strike, a.Expiry) }
