package dupire

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/timegrid"
	"github.com/lockstep-mc/lockstep/internal/fit/surface"
	"github.com/lockstep-mc/lockstep/internal/model/leverage"
)

// Formula applies Dupire's formula in total variance, at the middle of each step of the default grid.
// It fails where the surface has arbitrage among the quotes. Where a wing has, the last sound value is kept.
func Formula(s *surface.Surface) (*leverage.Function, []surface.Notice, error) {
	f, notices, err := formula(s, func(smile *surface.Smile) *interval {
		return newInterval(smile, s.Range(smile.Expiry), smile.Deviation())
	})
	if err != nil {
		return nil, nil, err
	}
	return f, append(notices, finish(f, s)...), nil
}

func formula(s *surface.Surface, intervalTo func(*surface.Smile) *interval) (*leverage.Function, []surface.Notice, error) {
	f := &leverage.Function{}
	var notices []surface.Notice
	nodes, from := timegrid.Grid{LongestStep: math.Inf(1)}.Nodes(s.Dates()), 0.0
	for _, smile := range s.Smiles {
		between := intervalTo(smile)
		for ; len(nodes) > 0 && from < smile.Expiry; from, nodes = nodes[0], nodes[1:] {
			slice, err := between.slice(from, nodes[0])
			if err != nil {
				return nil, nil, fault.InRow(smile.Row, err)
			}
			f.Slices = append(f.Slices, slice)
		}
		if x := between.nearestFault; math.Abs(x) < 4*smile.Deviation() {
			notices = append(notices, smile.Notice(warning.Arbitrage, smile.Nearest(x),
				"the wing beyond it admits arbitrage, so the local vol is kept flat from %.1f deviations out", math.Abs(x)/smile.Deviation()))
		}
	}
	return f, notices, nil
}

// interval is the time from one expiry to the next.
type interval struct {
	smile        *surface.Smile
	span         leverage.Range
	early, late  [param.Nodes]surface.Jet
	nearestFault float64
}

// newInterval takes differences that are small beside a scale.
func newInterval(smile *surface.Smile, span leverage.Range, scale float64) *interval {
	v := &interval{smile: smile, span: span, nearestFault: math.Inf(1)}
	for i := range param.Nodes {
		v.early[i] = surface.Differentiate(smile.Earlier, span.Node(i), scale)
		v.late[i] = surface.Differentiate(smile.Variance, span.Node(i), scale)
	}
	return v
}

func (v *interval) slice(from, to float64) (leverage.Slice, error) {
	slice := leverage.Slice{End: to, Range: v.span, Values: make([]float64, param.Nodes)}
	forward := int(v.span.Axis().Origin)
	for _, direction := range []int{-1, 1} {
		sound := true
		for i := forward; i >= 0 && i < param.Nodes; i += direction {
			x := v.span.Node(i)
			vol, flaw := v.localVol(i, (from+to)/2)
			switch {
			case flaw == "" && sound:
				slice.Values[i] = vol
				continue
			case flaw != "" && (v.smile.Spans(x) || i == forward):
				quote := v.smile.Nearest(x)
				return slice, &fault.Strike{Value: quote.Strike, Err: fault.In("vol",
					"near strike %.6g and expiry %.6g the interpolated surface admits %s arbitrage, so Dupire's formula fails; use method: bootstrap",
					quote.Strike, v.smile.Expiry, flaw)}
			case sound && math.Abs(x) < math.Abs(v.nearestFault):
				v.nearestFault = x
			}
			slice.Values[i], sound = slice.Values[i-direction], false
		}
	}
	return slice, nil
}

// localVol names the kind of arbitrage, if there is any.
func (v *interval) localVol(node int, t float64) (vol float64, flaw string) {
	early, late, length := v.early[node], v.late[node], v.smile.Expiry-v.smile.Start()
	share := (t - v.smile.Start()) / length
	density := surface.Jet{
		Value: numeric.Lerp(early.Value, late.Value, share), Slope: numeric.Lerp(early.Slope, late.Slope, share),
		Curvature: numeric.Lerp(early.Curvature, late.Curvature, share),
	}.Density(v.span.Node(node))
	vol = math.Sqrt(max(0, late.Value-early.Value) / length / density)
	switch {
	case late.Value < early.Value*(1-1e-9):
		return 0, "calendar"
	case !(density > 0.01 && vol < highestVol): // nearer to zero, the vol is a spike that no step can follow
		return 0, "butterfly"
	}
	return vol, ""
}
