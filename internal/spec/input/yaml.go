package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
)

// mostFields keeps the search of a record short.
const mostFields = 1000

// ParseYAML returns the mapping at the top of a YAML or JSON document. It keeps its own errors.
func ParseYAML(name string, data []byte) (*Record, error) {
	data, err := Decode(name, data)
	if err != nil {
		return nil, err
	}
	if err := checkMarks(name, data); err != nil {
		return nil, err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	var documents []*yaml.Node
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, syntaxError(name, data, err)
		}
		if top := document.Content[0]; top.ShortTag() != "!!null" {
			documents = append(documents, top)
		}
	}
	if len(documents) != 1 {
		return nil, fault.Place{File: name}.Wrap(fmt.Errorf("the file must hold one YAML document, and it holds %d", len(documents)))
	}
	if _, err := (extents{}).of(name, documents[0], 0); err != nil {
		return nil, err
	}
	r := mapping(name, documents[0])
	if len(r.fields) == 0 {
		return r, r.err
	}
	return r, nil
}

var (
	syntaxLine = regexp.MustCompile(`^yaml: line (\d+): `)
	// unseenSpace is one that looks right, and that YAML does not take for indentation or for the gap after a key.
	unseenSpace = regexp.MustCompile(`^ *[\t\x{a0}]|:\x{a0}`)
)

func syntaxError(name string, data []byte, err error) error {
	at, reason := fault.Place{File: name}, strings.TrimPrefix(err.Error(), "yaml: ")
	if parts := syntaxLine.FindStringSubmatch(err.Error()); parts != nil {
		at.Line, _ = strconv.Atoi(parts[1])
		reason = strings.TrimPrefix(err.Error(), parts[0])
	}
	if strings.Contains(reason, "max depth") {
		return at.Wrap(errTooDeep)
	}
	number := 0
	for line := range bytes.Lines(data) {
		number++
		if number >= at.Line-1 && number <= at.Line+1 && unseenSpace.Match(line) {
			reason += fmt.Sprintf("; line %d has a tab or a no-break space where YAML needs a plain space", number)
			break
		}
	}
	return at.Wrap(fmt.Errorf("this is not YAML or JSON: %s", reason))
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func mapping(file string, node *yaml.Node) *Record {
	r := &Record{Place: fault.Place{File: file, Line: node.Line}}
	node = resolve(node)
	if node.Kind != yaml.MappingNode || len(node.Content) > 2*mostFields {
		r.Fail(fmt.Errorf("expected a mapping of keys to values, with at most %d keys", mostFields))
		r.shapeless = true
		return r
	}
	for i := 0; i < len(node.Content); i += 2 {
		key := node.Content[i]
		f := newField(resolve(key).Value, key.Line, node.Content[i+1])
		if r.find(f.name) != nil {
			r.err = Join(r.err, fault.Place{File: file, Line: f.line}.Wrap(fault.In(fault.Excerpt(f.name), "is given twice")))
			continue
		}
		r.fields = append(r.fields, f)
	}
	return r
}

func newField(name string, line int, value *yaml.Node) field {
	f := field{name: name, line: line}
	value = resolve(value)
	if value.Kind != yaml.ScalarNode {
		f.node = value
	} else if value.ShortTag() != "!!null" {
		f.text = strings.TrimSpace(value.Value)
	}
	return f
}

// Section returns a nested mapping, which is empty if it is absent. It keeps its own errors.
func (r *Record) Section(name string) *Record {
	section := &Record{Place: r.Place}
	if !r.Has(name) {
		return section
	}
	f := r.take(name)
	if f.node == nil || f.node.Kind != yaml.MappingNode {
		section.err, section.shapeless = r.Locate(fault.In(name, "must be a mapping of keys to values")), true
		return section
	}
	section = mapping(r.File, f.node)
	section.Line = f.line
	return section
}

// Pages is Section for a mapping that may have more keys than a record. A key may be in two of its pages.
func (r *Record) Pages(name string, most int) (pages []*Record) {
	if !r.IsMapping(name) {
		return []*Record{r.Section(name)}
	}
	whole := r.take(name).node
	if count := len(whole.Content) / 2; count > most {
		return []*Record{{Place: r.Place, err: r.Locate(fault.In(name, "there are %d, and the limit is %d", count, most))}}
	}
	for content := range slices.Chunk(whole.Content, 2*mostFields) {
		pages = append(pages, mapping(r.File, &yaml.Node{Kind: yaml.MappingNode, Line: content[0].Line, Content: content}))
	}
	return pages
}

// SectionOr is Section for a field that may also be a single value, which then stands for a mapping of one key.
func (r *Record) SectionOr(name, key string) *Record {
	if r.Nested(name) || !r.Has(name) {
		return r.Section(name)
	}
	f := *r.take(name)
	f.name = key
	return &Record{Place: fault.Place{File: r.File, Line: f.line}, fields: []field{f}}
}

// items returns the elements of a field that must be a list.
func (r *Record) items(name string) []*yaml.Node {
	f := r.take(name)
	if f == nil || f.node == nil || f.node.Kind != yaml.SequenceNode {
		r.Refuse(name, "must be a list")
		return nil
	}
	return f.node.Content
}

// List returns the values of a YAML list, or the words of a cell such as "3M 6M" or "[0.25, 0.5]".
func (r *Record) List(name string) []string {
	if !r.Nested(name) {
		return splitList(r.Text(name))
	}
	var values []string
	for _, item := range r.items(name) {
		values = append(values, newField(name, item.Line, item).text)
	}
	return values
}

// Rows returns a table written as a list of mappings, and its warnings. Each row keeps its own errors.
func (r *Record) Rows(name string, f Format, columns []string) (rows []*Record, warnings []error) {
	for _, item := range r.items(name) {
		row := mapping(r.File, item)
		known := columns
		for _, f := range row.fields {
			if slices.Contains(columns, SideColumn) && !slices.Contains(columns, f.name) && TermOf(f.name) != NoTerm {
				known = append(slices.Clip(known), f.name)
			}
		}
		row.Allow(known...)
		rows = append(rows, row)
	}
	return rows, respell(rows, dialect{Format: f, inline: true})
}
