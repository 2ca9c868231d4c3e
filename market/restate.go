package market

import (
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// Restate returns a smile of another market on this one, with the vol at each strike as it was.
// The legs of a market strangle keep their strikes, and take the smile's own vols there.
func (m Market) Restate(s Smile) (Smile, error) {
	if len(s.quotes) == 0 {
		return Smile{}, fault.BadInput("a smile needs a quote")
	}
	restated := s
	restated.forward, restated.floor = m.Forward(s.expiry), m.Floor(s.expiry)
	restated.strangles = slices.Clone(s.strangles)
	for i, b := range s.strangles {
		at := s.spline()
		restated.strangles[i].Put, restated.strangles[i].Call = at(b.Put.Strike), at(b.Call.Strike)
	}
	return restated, s.volType.check(restated.forward, s.quotes[0].Strike)
}
