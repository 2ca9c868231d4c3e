// Package shape builds the parts of a JSON Schema, in which a model describes its own keys.
package shape

import (
	"maps"
	"slices"
)

// Node is a schema. The kinds of value are told apart by if and then, and not by anyOf, so that an editor reports the
// key at fault and not every way in which the whole might have been right.
type Node map[string]any

// Fields are the keys of a mapping.
type Fields map[string]Node

// With returns a copy with one more keyword.
func (n Node) With(keyword string, value any) Node {
	changed := maps.Clone(n)
	changed[keyword] = value
	return changed
}

// About returns a copy with a description.
func (n Node) About(description string) Node { return n.With("description", description) }

// Needs returns a copy that requires some keys.
func (n Node) Needs(keys ...string) Node { return n.With("required", keys) }

// And returns both sets.
func (f Fields) And(more Fields) Fields {
	all := maps.Clone(f)
	maps.Copy(all, more)
	return all
}

// Names returns the keys in order.
func (f Fields) Names() []string { return slices.Sorted(maps.Keys(f)) }

// Is matches some types of JSON.
func Is(types ...string) Node {
	if len(types) == 1 {
		return Node{"type": types[0]}
	}
	return Node{"type": types}
}

// Defined is wrapped, since draft 7 ignores whatever stands beside a $ref.
func Defined(name string) Node { return Node{"allOf": []Node{{"$ref": "#/definitions/" + name}}} }

// When applies one schema to what matches another.
func When(condition, then Node) Node { return Node{"if": condition, "then": then} }

// Whose matches a mapping with a given type.
func Whose(types ...string) Node {
	return Is("object").Needs("type").With("properties", Fields{"type": {"enum": types}})
}

// Mapping has these keys and no others.
func Mapping(f Fields) Node {
	return Node{"type": "object", "properties": f, "additionalProperties": false}
}

// Named is a mapping whose keys the user chooses.
func Named(each Node) Node { return Is("object").With("additionalProperties", each) }

// Word is one of a few.
func Word(description string, words ...string) Node {
	return Node{"description": description, "enum": words}
}

// Suggested is for a cell, which may also have one of its words' other names.
func Suggested(description string, words ...string) Node {
	return Node{"description": description, "anyOf": []Node{{"enum": words}, Is("string", "number", "boolean", "null")}}
}

// Text is any string.
func Text(description string) Node { return Is("string").About(description) }

// Number may be a percentage.
func Number(description string) Node { return Defined("number").About(description) }

// Time is a date, a tenor or years.
func Time(description string) Node { return Is("string", "number").About(description) }

// Times is one value, or a list of them.
func Times(description string) Node {
	return Is("string", "number", "array").With("items", Is("string", "number")).About(description)
}

// Within is a number between two others.
func Within(least, most float64, description string) Node {
	return Number(description).With("minimum", least).With("maximum", most)
}

// Count is a whole number.
func Count(least int, description string) Node {
	return Number(description).With("minimum", least).With("multipleOf", 1)
}

// YesOrNo is a switch.
func YesOrNo(description string) Node {
	return Node{"description": description, "enum": []any{true, false, "yes", "no"}}
}

// Cell is any single value of a table.
func Cell(description string) Node { return Is("string", "number", "null").About(description) }

// TableFiles ends the description of a table.
const TableFiles = " A file beside the job (.csv, .tsv, .txt, .xlsx or book.xlsx#Sheet), or a list of rows."

// Table is a file, or a list of rows.
func Table(description string, columns Fields) Node {
	return Is("string", "array").With("items", Mapping(columns)).About(description + TableFiles)
}

// NumberOrTable is either.
func NumberOrTable(description string, columns Fields) Node {
	return Table(description, columns).With("type", []string{"number", "string", "array"})
}

// ATime describes a cell that holds one.
const ATime = "A date, a tenor such as 6M, or years."

// Cashflows is a table of a bond's payments.
func Cashflows(description string) Node {
	return Table(description, Fields{"date": Cell(ATime), "amount": Cell("Paid then.")})
}

// Keys returns those of a mapping, in order.
func (n Node) Keys() []string { return n["properties"].(Fields).Names() }
