package input

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Written returns a field in a form that is the same wherever it stands in a file, and whatever the order of its keys.
// Each single value in it goes through expand, which may put a file's contents in place of its name.
func (r *Record) Written(name string, expand func(text string) string) string {
	switch f := r.find(name); {
	case f == nil || f.empty():
		return ""
	case f.node == nil:
		return expand(f.text)
	default:
		return writtenNode(f.node, expand)
	}
}

func writtenNode(n *yaml.Node, expand func(string) string) string {
	if n.Alias != nil {
		return writtenNode(n.Alias, expand)
	}
	if n.Kind == yaml.ScalarNode {
		return strconv.Quote(expand(n.Value))
	}
	var items []string
	for i, item := range n.Content {
		if n.Kind == yaml.MappingNode && i%2 == 1 {
			items[len(items)-1] += ":" + writtenNode(item, expand)
		} else {
			items = append(items, writtenNode(item, expand))
		}
	}
	if n.Kind == yaml.MappingNode {
		slices.Sort(items)
	}
	return "[" + strings.Join(items, ",") + "]"
}

// With returns a copy that is all unread, with some fields as another record has them, or lacks them.
func (r *Record) With(other *Record, names ...string) *Record {
	fresh := r.Afresh()
	fresh.fields = slices.DeleteFunc(fresh.fields, func(f field) bool { return slices.Contains(names, f.name) })
	for _, name := range names {
		if f := other.find(name); f != nil && !f.empty() {
			fresh.fields = append(fresh.fields, *f)
			fresh.fields[len(fresh.fields)-1].line = r.Line
		}
	}
	for i := range fresh.fields {
		fresh.fields[i].read = false
	}
	return fresh
}

// Default gives a field a value, unless it has one.
func (r *Record) Default(name, text string) {
	if !r.Has(name) {
		r.fields = append(slices.DeleteFunc(r.fields, func(f field) bool { return f.name == name }), field{name: name, line: r.Line, text: text})
	}
}
