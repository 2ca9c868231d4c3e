package machine

import (
	"fmt"
	"slices"
	"strings"
)

func (k Kind) String() string {
	return [...]string{"Compute", "Const", "Param", "Load", "Store", "Save", "Branch", "Result"}[k]
}

// String lists the function in the latest form that it has reached.
func (f *Func) String() string {
	l := &listing{numbers: map[*Instr]int{}}
	fmt.Fprintf(&l.Builder, "func %s\n", f.Name)
	switch {
	case f.Code != nil:
		l.WriteString("prologue:\n")
		l.ops("\t", f.Code.Prologue)
		fmt.Fprintf(&l.Builder, "loop: unrolled %d times, %d spills\n", f.Unroll, f.Code.Spills)
		l.ops("\t", f.Code.Loop)
	case f.Loop != nil:
		l.block("prologue", Instances(f.Prologue, 0))
		l.block("loop", f.Loop)
	default:
		l.block("prologue", Instances(f.Prologue, 0))
		l.block("body", Instances(f.Body, 0))
		l.block("ahead", Instances(f.Ahead, 0))
	}
	return l.String()
}

// listing numbers values as it meets them.
type listing struct {
	strings.Builder
	numbers map[*Instr]int
}

func (l *listing) block(label string, instances []Instance) {
	if len(instances) > 0 {
		l.WriteString(label + ":\n")
		l.instances("\t", instances)
	}
}

func (l *listing) instances(indent string, instances []Instance) {
	for _, in := range instances {
		l.WriteString(indent)
		if in.Kind != Store && in.Kind != Save {
			l.WriteString(l.value(in) + " = ")
		}
		l.WriteString(in.operation())
		for _, arg := range in.Args {
			l.WriteString(" " + l.value(arg.For(in.Vector)))
		}
		l.endLine(in.Name)
		l.instances(indent+"\t", Instances(in.Cold, in.Vector))
	}
}

func (l *listing) endLine(name string) {
	if name != "" {
		l.WriteString(" (" + name + ")")
	}
	l.WriteString("\n")
}

// value names an instance v3, or v3.1 for the second vector; v3#2 is the third result of v3.
func (l *listing) value(in Instance) string {
	switch in.Kind {
	case Const:
		return fmt.Sprintf("$%#x", in.Index)
	case Result:
		producer := in.Producer()
		return fmt.Sprint(l.value(Instance{producer, in.Vector}), "#", slices.Index(producer.Results, in.Instr))
	default:
	}
	if _, seen := l.numbers[in.Instr]; !seen {
		l.numbers[in.Instr] = len(l.numbers)
	}
	if in.Vector > 0 {
		return fmt.Sprintf("v%d.%d", l.numbers[in.Instr], in.Vector)
	}
	return fmt.Sprint("v", l.numbers[in.Instr])
}

func (in *Instr) operation() string {
	switch {
	case in.Kind == Compute:
		return in.Opcode.Name
	case in.Folded:
		return fmt.Sprintf("FoldedLoad [%d]", in.Index)
	case in.Kind == Param, in.Kind == Load, in.Kind == Store:
		return fmt.Sprintf("%s [%d]", in.Kind, in.Index)
	}
	return in.Kind.String()
}

func (l *listing) ops(indent string, ops []Op) {
	for _, op := range ops {
		l.WriteString(indent + op.String())
		l.endLine(op.Comment)
		l.ops(indent+"\t", op.Cold)
	}
}

func (op Op) String() string {
	var words []string
	add := func(locations []Location) {
		for _, location := range locations {
			words = append(words, location.String())
		}
	}
	if len(op.Results) > 0 {
		add(op.Results)
		words = append(words, "=")
	}
	if op.Action == Execute {
		words = append(words, op.Opcode.Name)
	} else {
		words = append(words, [...]string{Move: "Move", Address: "Address", Test: "Test"}[op.Action])
	}
	add(op.Args)
	if len(op.Temporaries) > 0 {
		words = append(words, "using")
		add(op.Temporaries)
	}
	return strings.Join(words, " ")
}

func (l Location) String() string {
	switch l.Space {
	case Registers:
		return l.Register.Name
	case Stack:
		return fmt.Sprintf("stack[%d]", l.Index)
	case ColdStack:
		return fmt.Sprintf("cold[%d]", l.Index)
	case Constants:
		return fmt.Sprintf("$%#x", l.Index)
	case Params:
		return fmt.Sprintf("params[%d]", l.Index)
	case Column, FoldedColumn, AdjacentColumn:
		return fmt.Sprintf("column%d[%d]", l.Index, l.Vector)
	default:
		return "nowhere"
	}
}
