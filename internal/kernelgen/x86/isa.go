// Package x86 is the back end for AVX2 and AVX-512. It describes the processor, selects instructions, and prints
// allocated code as Go assembly.
package x86

import (
	"fmt"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/machine"
)

// ISA is an instruction set.
type ISA struct {
	name    string
	bytes   int  // in a vector
	evex    bool // mask registers, broadcast operands and three-input logic
	single  bool // a lane has 32 bits, and not 64
	machine machine.Description
}

// The instruction sets. AVX512 uses the foundation instructions only.
var (
	AVX2   = avx2()
	AVX512 = avx512()
)

// Name is the suffix of the instruction set's functions.
func (isa *ISA) Name() string { return isa.name }

// Single returns the same set for kernels of single precision.
func (isa *ISA) Single() *ISA {
	narrow := *isa
	narrow.single = true
	return &narrow
}

const wordBytes = 8

func (isa *ISA) laneBytes() int {
	if isa.single {
		return wordBytes / 2
	}
	return wordBytes
}

// The register classes that AVX-512 adds.
const (
	lowVector = machine.Vector + 1 + iota // one of the first 16
	mask
)

func avx2() *ISA {
	const bytes = 32
	return &ISA{name: "AVX2", bytes: bytes, machine: machine.Description{
		Classes:         [][]*machine.Register{machine.Vector: registers("Y", 16, 0)},
		Timings:         zen4,
		MaxUnroll:       abi.Lanes * wordBytes / bytes,
		SpillInterval:   8,
		AdjacentColumns: true,
	}}
}

func avx512() *ISA {
	const bytes = 64
	vectors := registers("Z", 32, 0)
	masks := registers("K", 8, len(vectors))[1:] // K0 cannot select
	return &ISA{name: "AVX512", bytes: bytes, evex: true, machine: machine.Description{
		Classes:         [][]*machine.Register{machine.Vector: vectors, lowVector: vectors[:16], mask: masks},
		Timings:         zen4,
		Broadcasts:      true,
		MaxUnroll:       abi.Lanes * wordBytes / bytes,
		SpillInterval:   10,
		AdjacentColumns: true,
	}}
}

func registers(prefix string, count, firstNumber int) (file []*machine.Register) {
	for i := range count {
		file = append(file, &machine.Register{Name: fmt.Sprint(prefix, i), Number: firstNumber + i})
	}
	return file
}

type busy = [machine.Units]int

// zen4 is in half cycles. The spill intervals are tuned on that processor too.
var zen4 = [machine.Categories]machine.Timing{
	machine.Simple:   {Weight: 1, Latency: 3, Busy: busy{machine.Issue: 1}},
	machine.Float:    {Weight: 1, Latency: 6, Busy: busy{machine.Issue: 1}},
	machine.Multiply: {Weight: 1, Latency: 8, Busy: busy{machine.Issue: 1, machine.Multiplier: 2}},
	machine.Divide:   {Weight: 10, Latency: 36, Busy: busy{machine.Issue: 1, machine.Divider: 17}},
	machine.Root:     {Weight: 18, Latency: 56, Busy: busy{machine.Issue: 1, machine.Divider: 30}},
	machine.Lookup:   {Weight: 20, Latency: 60, Busy: busy{machine.Issue: 24}},
	machine.Sink:     {Weight: 1, Latency: 0, Busy: busy{machine.Issue: 1}},
}

// General registers. R10 to R13 hold the indices of a row.
const (
	paramsRegister  = "DI"
	tableRegister   = "R8"
	columnsRegister = "SI"
	columnRegister  = "AX" // the column being loaded or stored
	foldedRegister  = "R9" // a column that is read as an operand, or the first of the adjacent ones
	offsetRegister  = "CX" // bytes into every column
	endRegister     = "DX"
	stackRegister   = "BX" // the frame, aligned to a vector
)
