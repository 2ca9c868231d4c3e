package randprog

import (
	"fmt"
	"slices"
	"strings"
)

const marker = "//lockstep:kernel\n"

// underived marks a kernel that would otherwise be differentiated, which random arithmetic on bits cannot be.
const underived = marker + "//lockstep:noderivative\n"

// scalar is a type.
type scalar int

const (
	float64Type scalar = iota
	uint64Type
	boolType
)

func (t scalar) String() string { return [...]string{"float64", "uint64", "bool"}[t] }

// variable is anything that can be read.
type variable struct {
	name   string
	scalar scalar
	varies bool // it is known to differ by path
	read   bool
}

// function is a function that is being written.
type function struct {
	*program
	arguments    []string
	returnsEarly bool
	calls        int // that it may still make, which bounds its size once they are inlined
	scope        []*variable
	body         strings.Builder
	readVarying  bool // in the statement in hand
}

func (p *program) newFunction() *function {
	f := &function{program: p, calls: 4}
	if p.hasParams {
		f.arguments = append(f.arguments, "p *words")
	}
	if p.hasTable {
		f.arguments = append(f.arguments, "t *[256]float64") // the table that rowAt takes
	}
	return f
}

func (f *function) newName() string {
	f.variables++
	return fmt.Sprint("x", f.variables)
}

func (f *function) add(t scalar, name string, varies bool) {
	f.scope = append(f.scope, &variable{name: name, scalar: t, varies: varies})
}

func (f *function) addArguments(types []scalar, vary bool) {
	for _, t := range types {
		name := f.newName()
		f.arguments = append(f.arguments, fmt.Sprint(name, " ", t))
		f.add(t, name, vary)
	}
}

func (f *function) printf(format string, args ...any) { fmt.Fprintf(&f.body, format+"\n", args...) }

// print writes the function, with about so many statements.
func (f *function) print(doc, name string, size int, results []scalar) {
	f.statements(size)
	for isFirst := true; f.returnsEarly && (isFirst || f.oneIn(4)); isFirst = false {
		f.earlyReturn(results)
	}
	f.finish(results)
	resultList := strings.ReplaceAll(strings.Trim(fmt.Sprint(results), "[]"), " ", ", ")
	fmt.Fprintf(f.out, "\n%sfunc %s(%s) (%s) {\n%s}\n", doc, name, strings.Join(f.arguments, ", "), resultList, &f.body)
}

func (f *function) earlyReturn(results []scalar) {
	outer := len(f.scope)
	f.printf("if %s {", f.varyingCondition())
	f.statements(f.IntN(6))
	if f.oneIn(4) {
		f.earlyReturn(results)
	}
	f.finish(results)
	f.printf("}")
	f.scope = f.scope[:outer]
	f.statements(f.IntN(3))
}

// finish returns some values, and hashes into one of them the variables that nothing has read.
// Those stay live until the end, and an error in any bit of theirs shows.
func (f *function) finish(results []scalar) {
	values := make([]string, len(results))
	for i, t := range results {
		values[i] = f.operand(t)
	}
	var unread []string
	for _, v := range f.scope {
		if !v.read && !f.oneIn(8) {
			v.read = true
			format := [...]string{"safeBits(%s)", "%s", "bits(choose(%s, 1.1, 0.7))"}[v.scalar]
			unread = append(unread, fmt.Sprintf(format, v.name))
		}
	}
	if len(unread) > 0 {
		f.printf("hash := %s", strings.Join(unread, " + "))
		i := f.IntN(len(results))
		values[i] = [...]string{"nearOne(hash + hash>>32)", "hash"}[results[i]]
	}
	f.printf("return %s", strings.Join(values, ", "))
}

func (f *function) statements(count int) {
	for range count {
		f.readVarying = false
		switch n := f.IntN(24); {
		case n < 3 && len(f.helpers) > 0 && f.calls > 0:
			f.call()
		case n == 3 && f.hasTable:
			f.define(fmt.Sprintf("rowAt(t, %s&127)", f.variable(uint64Type)), float64Type, float64Type, float64Type)
		case n == 4:
			f.loop()
		case n == 5:
			f.structure()
		case n < 9:
			f.define(f.expression(boolType), boolType)
		case n < 14:
			f.define(f.expression(uint64Type), uint64Type)
		default:
			f.define(f.expression(float64Type), float64Type)
		}
	}
}

// define assigns to new variables. They count as varying if the statement has read anything that does.
func (f *function) define(value string, types ...scalar) {
	var names []string
	for _, t := range types {
		names = append(names, f.newName())
		f.add(t, names[len(names)-1], f.readVarying)
	}
	list := strings.Join(names, ", ")
	f.printf("%s := %s; %s_ = %[1]s", list, value, strings.Repeat("_, ", len(names)-1))
}

// call may call again on the same condition, so that one branch follows another.
func (f *function) call() {
	condition := f.varyingCondition()
	for isFirst := true; isFirst || f.calls > 0 && f.oneIn(3); isFirst = false {
		f.calls--
		h := f.helpers[f.IntN(len(f.helpers))]
		var args []string
		if f.hasParams {
			args = append(args, "p")
		}
		if f.hasTable {
			args = append(args, "t")
		}
		args = append(args, condition)
		for _, t := range h.args {
			args = append(args, f.operand(t))
		}
		f.readVarying = false // the helper may ignore its arguments
		f.define(fmt.Sprintf("%s(%s)", h.name, strings.Join(args, ", ")), h.results...)
	}
}

func (f *function) loop() {
	t := scalar(f.IntN(2))
	f.define(f.expression(t), t)
	v := f.scope[len(f.scope)-1]
	f.printf("for range %d { %s = %s }", f.IntN(4), v.name, f.expression(t))
	v.varies, v.read = false, false
}

func (f *function) structure() {
	name := f.newName()
	f.printf("%s := pair{%s, %s}; _ = %[1]s", name, f.operand(float64Type), f.operand(uint64Type))
	f.add(float64Type, name+".x", false)
	f.add(uint64Type, name+".n", false)
}

// varyingCondition returns a condition that an if statement can have.
func (f *function) varyingCondition() string {
	varying := slices.DeleteFunc(slices.Clone(f.scope), func(v *variable) bool { return !v.varies })
	v := varying[f.IntN(len(varying))]
	v.read = true
	switch v.scalar {
	case float64Type:
		return v.name + f.pick(" < -1.5", " > 2", " <= 0", " >= "+f.operand(float64Type))
	case uint64Type:
		return fmt.Sprintf("nearOne(%s) > 1.8", v.name)
	default:
		return v.name
	}
}
