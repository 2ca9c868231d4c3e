package machine

// Code is a function whose values all have locations, so that it only remains to print it.
type Code struct {
	Prologue  []Op
	Loop      []Op
	Slots     int // vectors on the stack
	ColdSlots int // more of them, which the branches share
	Spills    int // stores to the stack in one turn of the loop, outside its branches
}

// Action is what an Op does.
type Action int

// The actions.
const (
	// Execute runs a Compute instruction.
	Execute Action = iota
	// Move copies its argument to its result. Loads, stores, broadcasts, spills and reloads are all moves.
	Move
	// Address points a base register at the column that is its argument.
	Address
	// Test runs Cold if its argument is true in any lane. The results hold their usual values beforehand.
	Test
)

// Op is an instruction on locations.
type Op struct {
	Action      Action
	Instance               // that it stems from; empty for a move that the allocator added
	Args        []Location // in the order of the opcode's operands
	Order       []int      // for each operand, which of the instruction's arguments it is
	Results     []Location
	Temporaries []Location
	Cold        []Op
	Comment     string
}

// Space is a kind of location.
type Space int

// The spaces.
const (
	Nowhere        Space = iota
	Registers            // Register
	Stack                // slot Index
	ColdStack            // slot Index of those that the branches share
	Constants            // the one whose bits are Index
	Params               // word Index
	Column               // number Index, through the base register of loads and stores
	FoldedColumn         // number Index, through a second base register
	AdjacentColumn       // number Index, at its distance from the first
)

// Location is where a value is.
type Location struct {
	Space    Space
	Register *Register
	Index    uint64
	Vector   int  // of a column, in this turn of the loop
	Scalar   bool // it holds one number, which stands for every lane
}

// In returns the location of a register.
func In(r *Register) Location { return Location{Space: Registers, Register: r} }
