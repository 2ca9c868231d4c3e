package schema

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation/trade"
)

// These tests put a wrong key or word into each place of some sound jobs. The reader's refusal lists the right ones,
// and those must be the schema's.

const nonsense = "qqqq"

var (
	keysListed  = regexp.MustCompile(`The (?:keys|columns) here are ([\w, ]+)`)
	wordsListed = regexp.MustCompile(`"` + nonsense + `" is not one of ([\w, /-]+)`)
)

// refusal returns what the reader has against a job or its first trade.
func refusal(t *testing.T, document any) string {
	t.Helper()
	o := spec.Overrides{Purpose: spec.SecondOpinion, Files: map[string][]byte{"job.json": asJSON(t, document)}}
	if document.(map[string]any)["trades"] == nil {
		o.Purpose = spec.Smiles
	}
	r, _, err := run.Open("job.json", o)
	if err != nil {
		return err.Error()
	}
	if o.Purpose == spec.Smiles {
		return ""
	}
	simulator, err := cpu.New(cpu.Options{Threads: 1})
	require.NoError(t, err)
	priced, err := r.Price(t.Context(), simulator)
	require.NoError(t, err)
	prices := report.Prices(priced)
	var text strings.Builder
	require.NoError(t, prices.Table(&text))
	if prices.Failure() == nil {
		return ""
	}
	return text.String()
}

// soundRows has one for each type of trade. A type that testdata lacks takes each column that it needs from the first
// row that has it.
func soundRows(t *testing.T) []any {
	t.Helper()
	rows := documentsIn(t, "testdata/trades.yaml")[0].([]any)
	unseen, cells := trade.Types(), map[string]any{}
	for _, row := range slices.Backward(rows) {
		maps.Copy(cells, row.(map[string]any))
		delete(unseen, fmt.Sprint(cells["type"]))
	}
	for _, name := range slices.Sorted(maps.Keys(unseen)) {
		row := map[string]any{"id": "a", "type": name}
		for _, column := range unseen[name].Needs {
			require.Contains(t, cells, column.Name, "testdata/trades.yaml needs a row of type %s", name)
			row[column.Name] = cells[column.Name]
		}
		rows = append(rows, row)
	}
	return rows
}

func jobsOfOneTrade(t *testing.T) (jobs []any) {
	t.Helper()
	for _, row := range soundRows(t) {
		setting := "{market: {spot: 100, domestic: 2%}, model: {type: black-scholes, vol: 10%}}"
		if slices.Contains([]any{"swaption", "cap", "floor", "bond-option"}, row.(map[string]any)["type"]) {
			setting = "{market: {domestic: 2%}, model: {type: hull-white, mean_reversion: 0.1, sigma: 1%}}"
		}
		document := documents(t, setting)[0].(map[string]any)
		document["trades"], document["simulation"] = []any{row}, map[string]any{"paths": 256}
		jobs = append(jobs, document)
	}
	return jobs
}

// applying returns the schemas that hold for a value, or that an editor takes suggestions from.
func applying(s *jsonschema.Schema, value any) []*jsonschema.Schema {
	if s == nil {
		return nil
	}
	all, next := []*jsonschema.Schema{s}, slices.Concat(s.AllOf, s.AnyOf, []*jsonschema.Schema{s.Ref})
	if s.If != nil && s.If.Validate(value) == nil {
		next = append(next, s.Then)
	}
	for _, below := range next {
		all = append(all, applying(below, value)...)
	}
	return all
}

type prober struct {
	t        *testing.T
	document any
	keys     map[*jsonschema.Schema]bool            // those that have been compared
	words    map[*jsonschema.Schema]map[string]bool // the reader's, wherever that schema applies
}

func (p prober) listed(pattern *regexp.Regexp) []string {
	if parts := pattern.FindStringSubmatch(refusal(p.t, p.document)); parts != nil {
		return strings.Split(strings.TrimSpace(parts[1]), ", ")
	}
	return nil
}

func (p prober) probe(path string, value any, put func(any), from []*jsonschema.Schema) {
	var schemas []*jsonschema.Schema
	for _, s := range from {
		schemas = append(schemas, applying(s, value)...)
	}
	switch value := value.(type) {
	case []any:
		p.probe(path+"/0", value[0], func(v any) { value[0] = v }, below(schemas, func(s *jsonschema.Schema) any { return s.Items }))
	case map[string]any:
		p.probeKeys(path, value, schemas)
		for _, key := range slices.Sorted(maps.Keys(value)) {
			p.probe(path+"/"+key, value[key], func(v any) { value[key] = v }, below(schemas, func(s *jsonschema.Schema) any {
				if s.Properties[key] != nil {
					return s.Properties[key]
				}
				return s.AdditionalProperties
			}))
		}
	case string:
		put(nonsense)
		p.noteWords(path, schemas)
		put(value)
	}
}

func below(schemas []*jsonschema.Schema, child func(*jsonschema.Schema) any) (children []*jsonschema.Schema) {
	for _, s := range schemas {
		if c, is := child(s).(*jsonschema.Schema); is {
			children = append(children, c)
		}
	}
	return children
}

func hasFixedKeys(s *jsonschema.Schema) bool {
	return s.AdditionalProperties == false || strings.HasSuffix(s.Location, "/definitions/trade")
}

func (p prober) probeKeys(path string, value map[string]any, schemas []*jsonschema.Schema) {
	value[nonsense] = 1
	defer delete(value, nonsense)
	var offered []string
	for _, s := range schemas {
		if hasFixedKeys(s) {
			p.keys[s], offered = true, slices.Collect(maps.Keys(s.Properties))
		}
	}
	if path == "/trades/0" { // the reader has this one only in a job with several
		offered = slices.DeleteFunc(offered, func(key string) bool { return key == "underlying" })
	}
	assert.ElementsMatch(p.t, p.listed(keysListed), offered, "the keys of %s", path)
}

func (p prober) noteWords(path string, schemas []*jsonschema.Schema) {
	accepted := p.listed(wordsListed)
	if accepted == nil {
		return
	}
	at := slices.IndexFunc(schemas, func(s *jsonschema.Schema) bool { return s.Enum != nil })
	require.GreaterOrEqual(p.t, at, 0, "the schema offers no words for %s", path)
	if p.words[schemas[at]] == nil {
		p.words[schemas[at]] = map[string]bool{}
	}
	for _, word := range accepted {
		p.words[schemas[at]][word] = true
	}
}

func TestKeysAndWordsAreTheReaders(t *testing.T) {
	root := compile(t)
	p := prober{t: t, keys: map[*jsonschema.Schema]bool{}, words: map[*jsonschema.Schema]map[string]bool{}}
	for _, p.document = range slices.Concat(documentsIn(t, "testdata/models.yaml"), documentsIn(t, "testdata/rates.yaml"), jobsOfOneTrade(t)) {
		require.NoError(t, root.Validate(p.document))
		require.Empty(t, refusal(t, p.document))
		p.probe("", p.document, nil, []*jsonschema.Schema{root})
	}
	// The reader's refusals of these list no words, since it takes other values too.
	unlisted := regexp.MustCompile(`/if/|/(antithetic|coarse_steps|control_variates|monitoring|` +
		`fixings|barrier_hit|memory|side|exercise|mean_reversion|levels)\b`)
	for s := range reachable(root) {
		assert.Equal(t, hasFixedKeys(s), p.keys[s], "no job in testdata has %s", s.Location)
		if s.Enum != nil && !unlisted.MatchString(s.Location) {
			assert.ElementsMatch(t, slices.Collect(maps.Keys(p.words[s])), s.Enum.Values, "the words of %s", s.Location)
		}
	}
}

func TestEachTypeOfTradeNeedsTheColumnsThatTheReaderDoes(t *testing.T) {
	root, types := compile(t), map[string]bool{}
	for _, document := range jobsOfOneTrade(t) {
		row := document.(map[string]any)["trades"].([]any)[0].(map[string]any)
		kind := fmt.Sprint(row["type"])
		if types[kind] { // a second row has cells that need each other
			continue
		}
		types[kind] = true
		for column, value := range maps.Clone(row) {
			delete(row, column)
			isLeftToMarket := column == "frequency" // whose rate_conventions may have it
			assert.Equal(t, refusal(t, document) != "" && !isLeftToMarket, root.Validate(document) != nil, "a %s with no %s", kind, column)
			row[column] = value
		}
	}
	assert.ElementsMatch(t, trade.Names(), slices.Collect(maps.Keys(types)))
}
