package descriptor

import (
	"cmp"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/internal/base/memo"
	"github.com/lockstep-mc/lockstep/internal/base/numeric"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

func init() {
	describes(func(n *nudgedSABR) Descriptor {
		return Descriptor{Name: "sabr", At: func(expiry float64) (models.Model, error) { return n.at(expiry) }}
	})
}

// openSABRFit has one dial for a parameter that is given, and one at each expiry for any other.
func openSABRFit(m market.Market, fit *calibrate.SABRFit) (d Draft) {
	saved, _ := calibrate.Store(fit) // which is a fit
	s := saved.SABR
	given, standIn := []**float64{&s.GivenAlpha, &s.GivenRho, &s.GivenNu}, make([]*float64, 3)
	for k, value := range given {
		if standIn[k] = new(0.0); *value != nil {
			*standIn[k], *value = **value, standIn[k]
		}
	}
	for k, dial := range smileDials(standIn[0], standIn[1], standIn[2], 0, 1) {
		if *given[k] != nil {
			d.Dials = append(d.Dials, dial)
		}
	}
	for i := range s.Fits {
		p := &s.Fits[i]
		for k, dial := range smileDials(&p.Alpha, &p.Rho, &p.Nu, i, len(s.Fits)) {
			if *given[k] == nil {
				d.Dials = append(d.Dials, dial)
			}
		}
	}
	d.Model = func() (models.Model, error) {
		model, err := calibrate.Restore(saved, m)
		for i := 0; err == nil && i < len(s.Fits); i++ { // since a fit checks its parameters only when they are used
			_, err = model.Process(m, s.Fits[i].End)
		}
		return model, err
	}
	return d
}

// nudgedSABR lies a share of the way from one fit to another, at every expiry.
type nudgedSABR struct {
	from, to *calibrate.SABRFit
	share    float64
	expiries []float64                       // the quoted ones
	unmoved  *memo.Map[float64, models.SABR] // which all the nudges of a fit share
}

func towardSABR(fit *calibrate.SABRFit) func(models.Model, float64) models.Model {
	unmoved := new(memo.Map[float64, models.SABR])
	return func(moved models.Model, share float64) models.Model {
		n := &nudgedSABR{from: fit, to: moved.(*calibrate.SABRFit), share: share, unmoved: unmoved}
		saved, _ := calibrate.Store(fit) // which is a fit
		for _, p := range saved.SABR.Fits {
			n.expiries = append(n.expiries, p.End)
		}
		return n
	}
}

func (n *nudgedSABR) at(expiry float64) (models.SABR, error) {
	from, err := n.unmoved.Get(expiry, func() (models.SABR, error) { return n.from.At(expiry) })
	if err != nil || !n.movesAround(expiry) {
		return from, err
	}
	to, err := n.to.At(expiry)
	from.Alpha, from.Rho = numeric.Lerp(from.Alpha, to.Alpha, n.share), numeric.Lerp(from.Rho, to.Rho, n.share)
	from.Nu = numeric.Lerp(from.Nu, to.Nu, n.share)
	return from, err
}

// movesAround spares the search at an expiry whose quoted neighbours have not moved.
func (n *nudgedSABR) movesAround(expiry float64) bool {
	after, _ := slices.BinarySearch(n.expiries, expiry)
	return slices.ContainsFunc(n.expiries[max(after-1, 0):min(after+1, len(n.expiries))], func(quoted float64) bool {
		from, noFrom := n.from.At(quoted)
		to, noTo := n.to.At(quoted)
		return from != to || cmp.Or(noFrom, noTo) != nil
	})
}

func (n *nudgedSABR) Check(m market.Market) error { return n.from.Check(m) }

func (n *nudgedSABR) Process(m market.Market, expiry float64) (program.Process, error) {
	model, err := n.at(expiry)
	if err != nil {
		return nil, err
	}
	return model.Process(m, expiry)
}
