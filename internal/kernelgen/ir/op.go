package ir

// Op is an operation. Floating-point ones round to nearest even, once.
type Op int

// The operations.
const (
	Const Op = iota // Imm is the bits
	Param           // Imm is the word in the parameter struct
	Input           // Imm is the place among the inputs

	Call   // of Callee; gone after inlining
	Result // number Imm of a Call
	Copy   // an assignment to the variable Name; gone after value numbering
	Round  // float64(x), which stops Go from fusing x into a sum; gone after value numbering

	Add
	Sub
	Mul
	Div
	FMA
	Sqrt
	Neg
	Abs
	Min // a < b ? a : b
	Max // a > b ? a : b

	Less // comparisons are false on NaN
	LessOrEqual
	Both
	Either
	Choose
	Rarely // Choose, where the first value is seldom taken and so worth a branch

	Reinterpret
	AddInt
	SubInt
	Mul32
	And
	Or
	Xor
	ShiftLeft  // by Imm
	ShiftRight // by Imm
	Lookup     // in the kernel's table
	InRow      // Lookup of the entry Imm places on, as one of the first RowEntries in a row of four
)

// RowEntries is how many entries of a row can be read.
const RowEntries = 3

// Stand-ins for types, in the table of operations.
const (
	anyType    Type = -1 - iota
	resultType      // that of the node itself
)

var operations = [...]struct {
	name   string
	result Type
	args   []Type
}{
	Const: {"Const", anyType, nil},
	Param: {"Param", anyType, nil},
	Input: {"Input", anyType, nil},

	Call:   {"Call", Tuple, nil},
	Result: {"Result", anyType, []Type{Tuple}},
	Copy:   {"Copy", anyType, []Type{resultType}},
	Round:  {"Round", Float, []Type{Float}},

	Add:  {"Add", Float, []Type{Float, Float}},
	Sub:  {"Sub", Float, []Type{Float, Float}},
	Mul:  {"Mul", Float, []Type{Float, Float}},
	Div:  {"Div", Float, []Type{Float, Float}},
	FMA:  {"FMA", Float, []Type{Float, Float, Float}},
	Sqrt: {"Sqrt", Float, []Type{Float}},
	Neg:  {"Neg", Float, []Type{Float}},
	Abs:  {"Abs", Float, []Type{Float}},
	Min:  {"Min", Float, []Type{Float, Float}},
	Max:  {"Max", Float, []Type{Float, Float}},

	Less:        {"Less", Bool, []Type{Float, Float}},
	LessOrEqual: {"LessOrEqual", Bool, []Type{Float, Float}},
	Both:        {"Both", Bool, []Type{Bool, Bool}},
	Either:      {"Either", Bool, []Type{Bool, Bool}},
	Choose:      {"Choose", anyType, []Type{Bool, resultType, resultType}},
	Rarely:      {"Rarely", anyType, []Type{Bool, resultType, resultType}},

	Reinterpret: {"Reinterpret", anyType, []Type{anyType}},
	AddInt:      {"AddInt", Uint, []Type{Uint, Uint}},
	SubInt:      {"SubInt", Uint, []Type{Uint, Uint}},
	Mul32:       {"Mul32", Uint, []Type{Uint, Uint}},
	And:         {"And", Uint, []Type{Uint, Uint}},
	Or:          {"Or", Uint, []Type{Uint, Uint}},
	Xor:         {"Xor", Uint, []Type{Uint, Uint}},
	ShiftLeft:   {"ShiftLeft", Uint, []Type{Uint}},
	ShiftRight:  {"ShiftRight", Uint, []Type{Uint}},
	Lookup:      {"Lookup", Float, []Type{Uint}},
	InRow:       {"InRow", Float, []Type{Uint}},
}

func (op Op) String() string { return operations[op].name }

func (t Type) String() string { return [...]string{"float", "uint", "bool", "tuple"}[t] }
