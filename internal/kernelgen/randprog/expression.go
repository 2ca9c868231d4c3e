package randprog

import (
	"fmt"
	"regexp"
	"slices"
)

// In a template, F, U and B stand for a variable of each type; f and u for a variable or a literal; and S for a shift.
// Those with two operations are the shapes that a target may do in one instruction.
var templates = [...][]string{
	float64Type: {
		"F + f", "f + F", "F - f", "f - F", "float64(F * f)", "float64(f * F)", "float64(f / F)", "float64(F / 3)",
		"fma(f, f, f)", "fma(-F, f, f)", "fma(f, -F, -F)", "fma(-F, -F, f)", "fma(f, f, -F)", "fma(F*f, f, F*f)",
		"sqrt(abs(f))", "sqrt(F*F)", "sqrt(f)", "-F", "abs(f)", "minimum(f, f)", "maximum(f, f)",
		"choose(B, f, f)", "choose(B, maximum(f, f), 0)", "nearOne(u)", "fromBits(u)",
	},
	uint64Type: {
		"U + u", "u - U", "U - u", "U & u", "U | u", "u ^ U", "U << S", "U >> S", "mul32(u, u)", "safeBits(f)",
		"U&u | u", "U&u ^ u", "U ^ u ^ u", "u ^ (U ^ u)", "bits(fromBits(u))",
	},
	boolType: {"F < f", "f < F", "F <= f", "F > f", "f >= F", "B && B", "B || B", "B && F < f"},
}

var placeholder = regexp.MustCompile(`\b[FUBSfu]\b`)

var literals = [...][]string{
	float64Type: {"0.0", "1.0", "(-1.0)", "0.5", "2.0", "0.1", "(-3.75)", "1.3", "0.9", "1e-310", "1e300"},
	uint64Type:  {"0", "1", "5", "0xffffffff", "0x9e3779b97f4a7c15", "0x8000000000000000", "0xffffffffffffffff"},
}

var parameters = [...][]string{float64Type: {"p.a", "p.b", "p.c"}, uint64Type: {"p.m", "p.n"}}

func (f *function) expression(t scalar) string {
	template := f.pick(templates[t]...)
	if t == float64Type && f.hasTable && f.oneIn(10) {
		template = "t[U&255]"
	}
	return placeholder.ReplaceAllStringFunc(template, func(letter string) string {
		switch letter {
		case "F":
			return f.variable(float64Type)
		case "U":
			return f.variable(uint64Type)
		case "B":
			return f.variable(boolType)
		case "f":
			return f.operand(float64Type)
		case "u":
			return f.operand(uint64Type)
		}
		return fmt.Sprint(f.IntN(64))
	})
}

func (f *function) operand(t scalar) string {
	if f.oneIn(5) {
		return f.pick(literals[t]...)
	}
	return f.variable(t)
}

// variable is never a constant expression, which Go would work out exactly, or refuse if it overflowed.
// It is as often a recent variable, which makes chains, as any in scope, which makes long lives.
func (f *function) variable(t scalar) string {
	if t != boolType && f.hasParams && f.oneIn(6) {
		return f.pick(parameters[t]...)
	}
	candidates := slices.DeleteFunc(slices.Clone(f.scope), func(v *variable) bool { return v.scalar != t })
	if len(candidates) == 0 || f.oneIn(25) {
		return f.derived(t)
	}
	if f.oneIn(2) {
		candidates = candidates[max(0, len(candidates)-3):]
	}
	v := candidates[f.IntN(len(candidates))]
	v.read, f.readVarying = true, f.readVarying || v.varies
	return v.name
}

// derived makes a value that is in no variable. A number is a constant that Go's type checker does not see as one.
func (f *function) derived(t scalar) string {
	switch t {
	case float64Type:
		return fmt.Sprintf("(pair{%s, 0}).x", f.pick(literals[t]...))
	case uint64Type:
		return fmt.Sprintf("(pair{0, %s}).n", f.pick(literals[t]...))
	default:
		return fmt.Sprintf("(%s < %s)", f.variable(float64Type), f.operand(float64Type))
	}
}
