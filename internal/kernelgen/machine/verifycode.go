package machine

import (
	"fmt"
	"maps"
	"slices"
)

// symbol identifies a value. Constants, parameters and columns go by their index, since memory holds them already.
type symbol struct {
	instr  *Instr
	kind   Kind
	index  uint64
	vector int
}

func symbolOf(in *Instr, vector int) symbol {
	vector = in.For(vector).Vector
	if in.Kind == Const || in.Kind == Param || in.Kind == Load {
		return symbol{kind: in.Kind, index: in.Index, vector: vector}
	}
	return symbol{instr: in, vector: vector}
}

func (s symbol) isUniform() bool {
	return s.kind == Const || s.kind == Param || s.instr != nil && s.instr.Uniform
}

// checker runs code on symbols, and so proves that each instruction finds the values that it was selected for.
type checker struct {
	machine   *Description
	registers [MaxRegisters]symbol
	slots     map[Location]symbol
	bases     map[Space]uint64 // the column that each base register points at
}

func (f *Func) verifyCode() error {
	c := &checker{machine: f.Machine, slots: map[Location]symbol{}, bases: map[Space]uint64{}}
	// The second turn shows that the first left the uniform values where they were.
	for _, block := range [][]Op{f.Code.Prologue, f.Code.Loop, f.Code.Loop} {
		for _, op := range block {
			if err := c.step(op, op.Vector); err != nil {
				return err
			}
		}
		c.endTurn()
	}
	return nil
}

func (c *checker) endTurn() {
	for i, held := range c.registers {
		if !held.isUniform() {
			c.registers[i] = symbol{}
		}
	}
	maps.DeleteFunc(c.slots, func(_ Location, held symbol) bool { return !held.isUniform() })
	clear(c.bases)
}

func (c *checker) isAddressed(column Location) bool {
	index, isSet := c.bases[column.Space]
	return isSet && index == column.Index
}

func (c *checker) read(l Location) symbol {
	switch l.Space {
	case Registers:
		return c.registers[l.Register.Number]
	case Constants:
		return symbol{kind: Const, index: l.Index}
	case Params:
		return symbol{kind: Param, index: l.Index}
	case Column, FoldedColumn, AdjacentColumn:
		if l.Space != AdjacentColumn && !c.isAddressed(l) {
			return symbol{}
		}
		return symbol{kind: Load, index: l.Index, vector: l.Vector}
	default:
		return c.slots[l]
	}
}

func (c *checker) write(l Location, s symbol) {
	if l.Space == Registers {
		c.registers[l.Register.Number] = s
	} else {
		c.slots[l] = s
	}
}

func (c *checker) expect(op Op, l Location, value *Instr, vector int) error {
	if c.read(l) != symbolOf(value, vector) {
		return fmt.Errorf("%v: %v does not hold the value of its %s", op, l, value.operation())
	}
	return nil
}

func (c *checker) step(op Op, vector int) error {
	switch op.Action {
	case Address:
		c.bases[op.Args[0].Space] = op.Args[0].Index
		return nil
	case Move:
		return c.move(op, vector)
	case Test:
		return c.branch(op, vector)
	default:
		return c.execute(op, vector)
	}
}

func (c *checker) move(op Op, vector int) error {
	from, to := op.Args[0], op.Results[0]
	if to.Space != Column {
		c.write(to, c.read(from))
		return nil
	}
	if !c.isAddressed(to) || to.Index != op.Index || to.Vector != vector {
		return fmt.Errorf("%v: stores to the wrong place", op)
	}
	return c.expect(op, from, op.Instr.Args[0], vector)
}

func (c *checker) execute(op Op, vector int) error {
	for i, l := range op.Args {
		if !c.meets(op, op.Opcode.Operands[i], l) {
			return fmt.Errorf("%v: %v breaks the constraint on its operand", op, l)
		}
		if err := c.expect(op, l, op.Instr.Args[op.Order[i]], vector); err != nil {
			return err
		}
	}
	for _, l := range op.Temporaries {
		c.write(l, symbol{})
	}
	if op.Instr.Results == nil {
		c.write(op.Results[0], symbolOf(op.Instr, vector))
	}
	c.defineResults(op, vector)
	return nil
}

func (c *checker) meets(op Op, operand Operand, l Location) bool {
	if op.Opcode.EarlyClobber && (slices.Contains(op.Results, l) || slices.Contains(op.Temporaries, l)) {
		return false
	}
	switch operand.Mode {
	case InRegister:
		isInClass := operand.Class == Vector || slices.Contains(c.machine.Classes[operand.Class], l.Register)
		return l.Space == Registers && isInClass
	case Tied:
		return l == op.Results[0]
	case OnStack:
		return (l.Space == Stack || l.Space == ColdStack) && !l.Scalar
	default:
		return true
	}
}

func (c *checker) defineResults(op Op, vector int) {
	for i, result := range op.Instr.Results {
		var s symbol
		if result != nil {
			s = symbolOf(result, vector)
		}
		c.write(op.Results[i], s)
	}
}

// branch follows both ways, and then trusts only the locations on which they agree.
func (c *checker) branch(op Op, vector int) error {
	for i, l := range slices.Concat(op.Args, op.Results) {
		if err := c.expect(op, l, op.Instr.Args[i], vector); err != nil {
			return err
		}
	}
	taken := *c
	taken.slots = maps.Clone(c.slots)
	for _, cold := range op.Cold {
		if err := taken.step(cold, vector); err != nil {
			return err
		}
	}
	saves := op.Instr.Cold[len(op.Instr.Cold)-len(op.Results):]
	for i, l := range op.Results {
		if err := taken.expect(op, l, saves[i].Args[0], vector); err != nil {
			return err
		}
	}

	for i, held := range taken.registers {
		if c.registers[i] != held {
			c.registers[i] = symbol{}
		}
	}
	maps.DeleteFunc(c.slots, func(l Location, held symbol) bool { return taken.slots[l] != held })
	c.defineResults(op, vector)
	return nil
}
