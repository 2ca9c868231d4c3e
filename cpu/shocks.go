package cpu

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/abi"
	"github.com/lockstep-mc/lockstep/internal/param"
	"github.com/lockstep-mc/lockstep/internal/program"
)

// The shocks, in the order that a model's kernel takes them after its state.
const (
	spotShock = iota
	volShock
	volUniform
	extremeShock
	rateShock
	spareUniform
	shockCount
)

// shocks is a chunk's random numbers for one step.
type shocks struct {
	columns []column
	read    uint64 // bit i is set if the model reads shock i
	address param.Draw

	uniforms, spot, vol, extreme, rate, spare abi.Call
}

func newShocks(set abi.Set, seed, read uint64) *shocks {
	lanes, w := newColumn(), newColumns(shockCount)
	for i := range lanes {
		lanes[i] = math.Float64frombits(uint64(i))
	}
	return &shocks{
		columns: w, read: read, address: param.Draw{SeedLow: seed & math.MaxUint32, SeedHigh: seed >> 32},
		uniforms: set["draw"].Bind(nil, lanes, w[spotShock], w[volUniform], w[extremeShock], w[rateShock]),
		rate:     set["normal"].Bind(nil, w[rateShock], w[rateShock]),
		spare:    set["drawSpare"].Bind(nil, lanes, w[spareUniform]),
		spot:     set["normal"].Bind(nil, w[spotShock], w[spotShock]),
		vol:      set["normal"].Bind(nil, w[volUniform], w[volShock]),
		extreme:  set["exponential"].Bind(nil, w[extremeShock], w[extremeShock]),
	}
}

func (s *shocks) seek(firstPath uint64) {
	s.address.PathLow, s.address.PathHigh = firstPath&math.MaxUint32, firstPath>>32
}

// draw computes only the shocks that the step will read.
func (s *shocks) draw(step *program.Step) {
	s.address.Step = step.Draw
	s.uniforms.Run(param.Words(&s.address))
	s.spot.Run(nil)
	if s.read&(1<<volShock) != 0 {
		s.vol.Run(nil)
	}
	if s.read&(1<<extremeShock) != 0 || step.Watch == program.Bridge || len(step.Entries) > 0 {
		s.extreme.Run(nil)
	}
	if s.read&(1<<rateShock) != 0 {
		s.rate.Run(nil)
	}
	if s.read&(1<<spareUniform) != 0 {
		s.spare.Run(param.Words(&s.address))
	}
}
