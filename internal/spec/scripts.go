package spec

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation/script"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// ownTypes are those that a job's scripts define.
type ownTypes struct {
	inOrder    []*trade.Type
	bySpelling map[string]*trade.Type // as [input.Squash] has it
	used       map[*trade.Type]bool
	capitals   []string // the parameters that have one, as a job's own rows may spell them too
	unreadable bool
}

// mostScripts and mostOwnColumns bound the work of matching a table's headings.
const mostScripts, mostOwnColumns = 100, 1000

func (j *jobReader) readScripts() error {
	if !j.top.Has("scripts") {
		return nil
	}
	own := &j.own
	own.unreadable, own.bySpelling, own.used = true, map[string]*trade.Type{}, map[*trade.Type]bool{}
	sources, err := j.scriptSources()
	if err != nil {
		return err
	}
	defs, err := script.Load(sources...)
	if err != nil {
		return j.top.Locate(fault.In("scripts", "%v", err))
	}
	for _, def := range defs {
		if earlier := own.bySpelling[input.Squash(def.Name)]; earlier != nil {
			return j.top.Locate(fault.In("scripts", "%v", def.Refuse("there is already a type named %s", fault.Excerpt(earlier.Name))))
		}
		for _, p := range def.Params {
			if p.Name != strings.ToLower(p.Name) {
				own.capitals = append(own.capitals, p.Name)
			}
		}
		t := trade.TypeOf(def)
		own.inOrder, own.bySpelling[input.Squash(def.Name)] = append(own.inOrder, t), t
	}
	own.capitals = slices.Compact(slices.Sorted(slices.Values(own.capitals)))
	if count := len(own.columns()) + len(own.capitals); count > mostOwnColumns {
		return j.top.Locate(fault.In("scripts", "their parameters have %d different names, and the limit is %d", count, mostOwnColumns))
	}
	own.unreadable = false
	return nil
}

func (j *jobReader) scriptSources() (sources []script.Source, err error) {
	names := j.top.List
	if !j.top.Nested("scripts") {
		text := j.top.Text("scripts")
		if strings.Contains(text, "\n") {
			return []script.Source{j.inlineScript(text)}, nil
		}
		names = func(string) []string { return []string{text} }
	}
	for i, name := range names("scripts") {
		if i == mostScripts {
			return nil, j.top.Locate(fault.In("scripts", "may list at most %d files", mostScripts))
		}
		if strings.Contains(name, "\n") {
			sources = append(sources, j.inlineScript(name))
			continue
		}
		path, data, err := j.readNamed(j.top, "scripts", name)
		if err == nil {
			data, err = input.Decode(path, data)
		}
		if err != nil {
			return nil, err
		}
		sources = append(sources, script.Source{Name: path, Text: string(data)})
	}
	return sources, j.top.ErrIn("scripts")
}

// inlineScript counts lines and columns in the job if the text stands there line by line, and otherwise in the text.
func (j *jobReader) inlineScript(text string) script.Source {
	data, _ := j.files.readUpTo(j.top.File, input.LargestJob)
	job, _ := input.Decode(j.top.File, data) // both of which have worked before
	body := strings.TrimLeft(text, "\n")
	first, _, _ := strings.Cut(body, "\n")
	for i, line := range strings.Split(string(job), "\n") {
		if indent, found := strings.CutSuffix(line, first); found && indent != "" && strings.TrimSpace(indent) == "" {
			return script.Source{Name: j.top.File, Text: text, Lines: i - (len(text) - len(body)), Columns: len(indent)}
		}
	}
	return script.Source{Name: j.top.File + "(scripts)", Text: text}
}

func (o *ownTypes) columns() []string {
	names := map[string]bool{}
	for _, t := range o.inOrder {
		for _, c := range slices.Concat(t.Needs, t.Takes) {
			names[c.Name] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func (o *ownTypes) vocabulary() input.Vocabulary {
	return input.Vocabulary{Columns: o.columns(), IsType: func(text string) bool { return o.bySpelling[input.Squash(text)] != nil }}
}

// readType prefers the job's own to one that is built in, so that no later release can change what a book means.
func (r *tradeReader) readType() *trade.Type {
	own := &r.job.own
	if len(own.inOrder) == 0 && !own.unreadable {
		return input.Choice(r.Record, "type", tradeTypes)
	}
	written := r.Text("type")
	if t := own.bySpelling[input.Squash(written)]; t != nil && !own.unreadable {
		own.used[t] = true
		return t
	}
	if t := tradeTypes[strings.ToLower(written)]; t != nil || own.unreadable {
		if t == nil {
			r.Fail(input.ErrBlocked)
		}
		return t
	}
	all := maps.Clone(tradeTypes)
	for _, t := range own.inOrder[:min(len(own.inOrder), mostScripts)] {
		all[strings.ToLower(t.Name)] = t
	}
	return input.Choice(r.Record, "type", all)
}

// failByScript names the trade, which an error's place in a script does not.
func (r *tradeReader) failByScript(id string) {
	scripted, is := r.product.(trade.Scripted)
	if !is || r.Err() != nil {
		return
	}
	_, err := scripted.Contract()
	if _, inScript := errors.AsType[*script.Error](err); inScript {
		err = fmt.Errorf("trade %q: %w", fault.Excerpt(id), err)
	}
	r.Fail(err)
}

// warnOfBrokenTypes is for those that no trade has, since a trade would fail with the error.
func (j *jobReader) warnOfBrokenTypes() {
	for _, t := range j.own.inOrder {
		if t.Err != nil && !j.own.used[t] {
			j.warn(warning.UnusedInput, j.top, "scripts", "no trade is of the type %s, which has an error: %v", fault.Excerpt(t.Name), t.Err)
		}
	}
}

func (r *tradeReader) Any(column string) any {
	text := ""
	if !r.Nested(column) {
		text = r.Text(column)
	}
	startsLikeNumber := func(item string) bool {
		return strings.IndexFunc(item, unicode.IsDigit) == len(item)-len(strings.TrimLeft(item, "+-−."))
	}
	items := r.List(column)
	isWord := func(item string) bool { return !startsLikeNumber(item) }
	if !r.Nested(column) && !strings.HasPrefix(text, "[") && (len(items) < 2 || input.IsDate(text) || slices.ContainsFunc(items, isWord)) {
		return r.scalar(column, text, startsLikeNumber(text))
	}
	list := make([]any, len(items))
	for i, item := range items {
		list[i] = r.scalar(column, item, startsLikeNumber(item))
	}
	return list
}

// scalar refuses what starts like a number and is none, since a script would not expect a word there.
func (r *tradeReader) scalar(column, text string, likeNumber bool) any {
	switch {
	case isOneOf(text, "yes y true"):
		return 1.0
	case isOneOf(text, "no n false"):
		return 0.0
	case isOneOf(text, "- -- n/a #n/a na nan null"):
		r.Refuse(column, "%q is no value; leave the cell empty for the script's default", text)
	}
	x, notNumber := input.ParseRate(text)
	if notNumber == nil {
		return x
	}
	if text == "" {
		r.Refuse(column, "has an item that is empty, or is itself a list")
	}
	if !likeNumber && !input.IsDate(text) || r.job.placeOf(text) >= 0 && !input.IsTenor(text) { // such as the share 7203.T
		return strings.ToLower(text)
	}
	years, notTime := r.job.Calendar.Years(text)
	switch {
	case errors.Is(notTime, input.ErrBlocked):
		r.Fail(notTime)
	case notTime != nil && (input.IsDate(text) || input.IsTenor(text)):
		r.Refuse(column, "%v", notTime)
	case notTime != nil:
		r.Refuse(column, "%v", cmp.Or(notNumber, notTime))
	}
	return years
}
