package program

import "slices"

// Noise is the random numbers of a joint program: one whose ops move several assets. Such a program has no dynamics, no
// watchers and no paces, and is in double precision. A step fills the noise's slots and then runs its ops and payoffs.
// Of the slots before Own only Deflator, which is 1, and Payment are used.
//
// A number depends on the seed, the path, the step's draw and its own place, and with knots on the count of the motions.
type Noise struct {
	First        Slot // the motions' normals are from here on, and then the exponentials
	Motions      int  // independent Brownian motions, which any knots place. A slot has a step's rise over its deviation
	Exponentials int  // independent unit exponentials. A backend need draw only those that the step reads
}

// IsJoint reports whether the program has a [Noise]. Sample then records each payoff in place of summing it, and lays
// the numbers out by chunk, then by output, then by path. The batch must be of whole chunks.
func (p *Program) IsJoint() bool { return p.Noise.Motions > 0 }

// JointOp returns one of a model's kernel, or of the kernel bridge or normalShare, on all that the kernel takes and gives.
// A model's op may leave out the two outputs of its span.
func JointOp(kernel string, params, table []float64, in, out []Slot) Op {
	return Op{Kernel: OpJoint + OpKernel(slices.Index(jointNames[:], kernel)), Params: params, Table: table, In: in, Out: out}
}
