package schema

import (
	"maps"
	"slices"
)

// node is a schema. The kinds of value are told apart by if and then, and not by anyOf, so that an editor reports the
// key at fault and not every way in which the whole might have been right.
type node map[string]any

type fields map[string]node

func (n node) with(keyword string, value any) node {
	changed := maps.Clone(n)
	changed[keyword] = value
	return changed
}

func (n node) about(description string) node { return n.with("description", description) }

func (n node) needs(keys ...string) node { return n.with("required", keys) }

func (f fields) and(more fields) fields {
	all := maps.Clone(f)
	maps.Copy(all, more)
	return all
}

func (f fields) names() []string { return slices.Sorted(maps.Keys(f)) }

func is(types ...string) node {
	if len(types) == 1 {
		return node{"type": types[0]}
	}
	return node{"type": types}
}

// defined is wrapped, since draft 7 ignores whatever stands beside a $ref.
func defined(name string) node { return node{"allOf": []node{{"$ref": "#/definitions/" + name}}} }

func when(condition, then node) node { return node{"if": condition, "then": then} }

// whose matches a mapping with a given type.
func whose(types ...string) node {
	return is("object").needs("type").with("properties", fields{"type": {"enum": types}})
}

func mapping(f fields) node {
	return node{"type": "object", "properties": f, "additionalProperties": false}
}

// named is a mapping whose keys the user chooses.
func named(each node) node { return is("object").with("additionalProperties", each) }

func word(description string, words ...string) node {
	return node{"description": description, "enum": words}
}

// suggested is for a cell, which may also have one of its words' other names.
func suggested(description string, words ...string) node {
	return node{"description": description, "anyOf": []node{{"enum": words}, is("string", "number", "boolean", "null")}}
}

func text(description string) node { return is("string").about(description) }

func number(description string) node { return defined("number").about(description) }

func time(description string) node { return is("string", "number").about(description) }

// times is one value, or a list of them.
func times(description string) node {
	return is("string", "number", "array").with("items", is("string", "number")).about(description)
}

func within(least, most float64, description string) node {
	return number(description).with("minimum", least).with("maximum", most)
}

func count(least int, description string) node {
	return number(description).with("minimum", least).with("multipleOf", 1)
}

func yesOrNo(description string) node {
	return node{"description": description, "enum": []any{true, false, "yes", "no"}}
}

func cell(description string) node { return is("string", "number", "null").about(description) }

const tableFiles = " A file beside the job (.csv, .tsv, .txt, .xlsx or book.xlsx#Sheet), or a list of rows."

func table(description string, columns fields) node {
	return is("string", "array").with("items", mapping(columns)).about(description + tableFiles)
}

func numberOrTable(description string, columns fields) node {
	return table(description, columns).with("type", []string{"number", "string", "array"})
}
