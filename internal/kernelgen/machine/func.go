package machine

// Kind is the part that an instruction plays. Only Compute differs by target.
type Kind int

// The kinds.
const (
	Compute Kind = iota // the target's Opcode
	Const               // the bits Index in every lane; only ever an argument, and in no list
	Param               // parameter word Index in every lane
	Load                // of column Index
	Store               // to column Index
	Save                // of its argument to the stack, to outlive its block
	Branch              // its arguments are the condition, the usual value of each result, and what else Cold reads
	Result              // one of the Results of its argument; no code
)

// Instr is an instruction, and the virtual register that it defines.
type Instr struct {
	Kind     Kind
	Opcode   *Opcode
	Index    uint64
	Args     []*Instr
	Class    Class
	Name     string   // of the variable in the source
	Uniform  bool     // the same on every path
	NoAlias  bool     // a Store to a column that is known to be no input
	Folded   bool     // a Load that its one user reads from memory
	Adjacent bool     // a Load that any user may read from memory, by its distance from the first column
	Results  []*Instr // if it has several; one that is not needed may be nil
	Cold     []*Instr // the code of a Branch, which ends with a Save of each result
}

// Producer returns the instruction whose code computes the value.
func (in *Instr) Producer() *Instr {
	if in.Kind == Result {
		return in.Args[0]
	}
	return in
}

// Category returns the instruction's place in the machine's timings.
func (in *Instr) Category() Category {
	switch in.Kind {
	case Compute:
		return in.Opcode.Category
	case Store, Branch:
		return Sink
	default:
		return Simple
	}
}

// Instance is an instruction, or its value, for one of the vectors of an unrolled loop.
type Instance struct {
	*Instr
	Vector int
}

// For returns the instance of a value that a vector sees. All vectors share a uniform value.
func (in *Instr) For(vector int) Instance {
	if in.Uniform {
		return Instance{in, 0}
	}
	return Instance{in, vector}
}

// Instances returns the instances of a list for one vector.
func Instances(list []*Instr, vector int) []Instance {
	instances := make([]Instance, len(list))
	for i, in := range list {
		instances[i] = Instance{in, vector}
	}
	return instances
}

// Func is a kernel on its way to assembly. The passes fill in its fields from the top down.
type Func struct {
	Name    string
	Machine *Description
	Chained bool // it is written as one chain of results after another, and few of those need wait for each other

	Body     []*Instr // the work for one vector
	Ahead    []*Instr // more of it, which shares only uniform values with Body
	Prologue []*Instr

	Unroll int        // vectors in one turn of the loop
	Loop   []Instance // one turn

	Code *Code
}
