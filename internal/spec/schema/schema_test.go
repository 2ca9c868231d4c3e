package schema

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/lockstep-mc/lockstep/internal/testkit/manual"
)

// compile also checks the schema against that of draft 7.
func compile(t *testing.T) *jsonschema.Schema {
	t.Helper()
	data, err := JSON()
	require.NoError(t, err)
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	require.NoError(t, err)
	compiler := jsonschema.NewCompiler()
	require.NoError(t, compiler.AddResource("job.schema.json", document))
	s, err := compiler.Compile("job.schema.json")
	require.NoError(t, err)
	return s
}

// documents reads YAML 1.2, as editors do, in which a date is text.
func documents(t *testing.T, text string) (all []any) {
	t.Helper()
	var datesToText func(*yaml.Node)
	datesToText = func(n *yaml.Node) {
		if n.Tag == "!!timestamp" {
			n.Tag = "!!str"
		}
		for _, child := range n.Content {
			datesToText(child)
		}
	}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		var value any
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			return all
		}
		require.NoError(t, err, text)
		datesToText(&document)
		require.NoError(t, document.Decode(&value), text)
		all = append(all, value)
	}
}

func documentsIn(t *testing.T, path string) []any {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return documents(t, string(data))
}

func TestEveryExampleFits(t *testing.T) {
	s := compile(t)
	paths, err := filepath.Glob("../../../examples/*/*.yaml")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		assert.NoError(t, s.Validate(documentsIn(t, path)[0]), path)
	}
}

// A page may show only some of a job's keys, so the rest of a job is put around them.
func TestTheManualsJobsFit(t *testing.T) {
	s, shown := compile(t), 0
	pages, err := manual.Pages("../../..")
	require.NoError(t, err)
	for _, page := range pages {
		for _, block := range page.Snippets {
			if block.Language != "yaml" || block.Marked("skip") {
				continue
			}
			for _, document := range documents(t, block.Text) {
				if shown++; block.Marked("under") {
					document = map[string]any{block.Markers["under"]: document}
				}
				if keys, is := document.(map[string]any); is && keys["market"] == nil && keys["underlyings"] == nil {
					keys["market"] = map[string]any{"domestic": 0}
				}
				require.NoError(t, s.Validate(document), "%s:%d", page.Path, block.Line)
			}
		}
	}
	assert.Positive(t, shown)
}

const (
	someMarket = "market: {spot: 100, domestic: 1%}\n"
	someTrade  = someMarket + "trades:\n- {id: a, type: vanilla, option: call, strike: 1, expiry: 1"
)

func TestBadJobsAreRefusedAtTheKeyAtFault(t *testing.T) {
	s := compile(t)
	for job, want := range map[string]string{
		"[]":                                "want object",
		"model: slv":                        "missing property 'market'",
		"market: {spot: 100}":               "missing property 'domestic'",
		"market: {spot: much, domestic: 0}": "/market/spot",
		"market: {domestic: [{maturity: 1, rat: 0}]}":                "'rat' not allowed",
		"underlyings: {A: {model: slv}}":                             "/underlyings/A",
		someMarket + "underlyings: {A: {market: {domestic: 0}}}":     "invalid propertyName 'market'",
		someMarket + "simulaton: {}":                                 "'simulaton' not allowed",
		someMarket + "model: hestn":                                  "/model",
		someMarket + "model: {vol: 1%}":                              "missing property 'type'",
		someMarket + "model: {type: heston, nu: 1}":                  "'nu' not allowed",
		someMarket + "model: {type: heston, rho: -70}":               "/model/rho",
		someMarket + "model: {type: sabr, alpha: 0.1}":               "'beta' required",
		someMarket + "model: {type: slv, base: sabr}":                "/model/base",
		someMarket + "model: {type: hull-white}":                     "missing property 'mean_reversion'",
		someMarket + "compare: {a: {type: local-vol, mixing: 1}}":    "/compare/a",
		someMarket + "simulation: {paths: 1000.5}":                   "/simulation/paths",
		someMarket + "simulation: {sampler: halton}":                 "/simulation/sampler",
		someMarket + "totals: maybe":                                 "/totals",
		someMarket + "formats: {files: {a.csv: {date_order: ydm}}}":  "/formats/files/a.csv/date_order",
		someMarket + "trades: [{id: a, type: lookback, option: up}]": "missing property 'expiry'",
		someTrade + ", rebat: 1}":                                    "invalid propertyName 'rebat'",
		someTrade + ", notional: [1]}":                               "/trades/0/notional",
	} {
		assert.ErrorContains(t, s.Validate(documents(t, job)[0]), want, job)
	}
}

func TestOtherSpellingsOfAJobFit(t *testing.T) {
	s := compile(t)
	for _, job := range []string{
		`{"market": {"spot": "1e2", "domestic": "−0.5 %", "vols": "book.xlsx#Vols"}, "model": "models/today.json"}`,
		someMarket + "trades: [{id: 7, type: Barrier, option: C, barrier_type: up-and-out, rebate: null}]",
		someTrade + ", desk: flow}\ntotals: {by: desk}",
		someMarket + "formats: {date_order: dmy, decimal: comma, files: {a.csv: {decimal: point}}}",
	} {
		assert.NoError(t, s.Validate(documents(t, job)[0]), job)
	}
}

func TestEveryKeyIsDescribed(t *testing.T) {
	for s := range reachable(compile(t)) {
		for name, key := range s.Properties {
			isCondition := strings.Contains(s.Location, "/if") || strings.HasSuffix(s.Location, "/else")
			assert.True(t, key.Description != "" || name == "type" || isCondition, key.Location)
		}
	}
}

func reachable(root *jsonschema.Schema) map[*jsonschema.Schema]bool {
	seen := map[*jsonschema.Schema]bool{}
	var visit func(any)
	visit = func(value any) {
		s, _ := value.(*jsonschema.Schema)
		if s == nil || seen[s] {
			return
		}
		seen[s] = true
		for _, below := range slices.Concat(s.AllOf, s.AnyOf, []*jsonschema.Schema{s.Ref, s.If, s.Then, s.Else}) {
			visit(below)
		}
		for _, below := range s.Properties {
			visit(below)
		}
		visit(s.Items)
		visit(s.AdditionalProperties)
	}
	visit(root)
	return seen
}

func asJSON(t *testing.T, value any) []byte {
	t.Helper()
	data, err := json.Marshal(value)
	require.NoError(t, err)
	return data
}
