package cpu

import (
	"math"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/engine/sobol"
)

// scrambler makes the normals of a chunk's Sobol points, a dimension at a time.
type scrambler struct {
	*precision
	normals             column
	dimensions          column   // for each knot, those of its motions
	keys                []column // of each of those
	scramble            param.Scramble
	chunk               uint64 // within its block
	address             param.SobolEighths
	arguments           []column // of coordinate
	makeKeys            abi.Call
	coordinate, inverse abi.Call
}

func newScrambler(form *precision, knots []program.Knot, motions int, seed param.Seed) *scrambler {
	count := (len(knots)*motions + abi.Lanes - 1) / abi.Lanes * abi.Lanes
	s := &scrambler{
		precision: form, normals: form.newColumn(), dimensions: aligned(count), keys: alignedEach(4, count), scramble: param.Scramble{Seed: seed},
	}
	for i := range len(knots) * motions {
		s.dimensions[i] = math.Float64frombits(uint64(knots[i/motions].Rank*motions + i%motions))
	}
	s.arguments = append([]column{sobol.FirstShares(0, form.single)}, eighthsOf(s.normals)...)
	s.makeKeys = form.set["scrambleKeys"].Bind(nil, append([]column{s.dimensions}, s.keys...)...)
	s.coordinate = form.set["sobolEighths"].Bind(nil, s.arguments...)
	s.inverse = form.set["normal"].Bind(nil, s.normals, s.normals)
	return s
}

func (s *scrambler) seek(chunk uint64) {
	s.scramble.Block, s.chunk = chunk%program.Blocks, chunk/program.Blocks
	s.makeKeys.Run(param.Words(&s.scramble))
}

// draw takes a place among the dimensions.
func (s *scrambler) draw(place int) {
	dimension, address := int(math.Float64bits(s.dimensions[place])), param.Words(&s.address)
	for i, key := range s.keys {
		address[i] = key[place]
	}
	a := &s.address
	a.Keys.Chunk = sobol.Share(dimension, uint32(s.chunk*program.Chunk))
	a.Second, a.Third, a.Fifth = sobol.Share(dimension, eighth), sobol.Share(dimension, 2*eighth), sobol.Share(dimension, 4*eighth)
	s.arguments[0] = sobol.FirstShares(dimension, s.single)
	s.coordinate.Run(s.integers(address))
	s.inverse.Run(nil)
}
