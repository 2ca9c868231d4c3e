package shard

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	jobrun "github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

var host = check.Must(cpu.New(cpu.Options{}))

// load returns a run of the sample job, with its first warnings.
func load(change func(*spec.Spec)) (*jobrun.Run, []warning.Warning) {
	s := check.Must(spec.Read("testdata/job.yaml", spec.Overrides{}))
	change(s)
	r := check.Must(jobrun.Start(s))
	return r, r.TakeWarnings()
}

func write(ctx context.Context, to io.Writer, s sim.Simulator, share Share, change func(*spec.Spec)) error {
	r, _ := load(change)
	_, err := Write(ctx, to, s, Job{r.Spec.Digest(), check.Must(r.Recipe()), r.WriteRecipe}, share)
	return err
}

func shardOf(s sim.Simulator, share Share, change func(*spec.Spec)) []byte {
	var out bytes.Buffer
	return check.Must(&out, write(context.Background(), &out, s, share, change)).Bytes()
}

func mergeBytes(shards ...[]byte) (*result.Prices, error) {
	var files []File
	for i, data := range shards {
		files = append(files, File{string(rune('a' + i)), bytes.NewReader(data)})
	}
	return Merge(files)
}

func sample(name string) (shards [][]byte) {
	for _, path := range check.Must(filepath.Glob(filepath.Join("testdata", name, "*.shard"))) {
		shards = append(shards, check.Must(os.ReadFile(path)))
	}
	return shards
}

func allFormats(prices result.Prices) string {
	p := report.Prices(prices)
	var out strings.Builder
	fmt.Fprintln(&out, errors.Join(p.Table(&out), p.JSON(&out), p.CSV(&out)), p.Failure())
	return out.String()
}

// The results beside each sample are those of price without --shard, in the release that wrote it. Never make them again.
func TestTheSamplesOfEveryVersionKeepTheirResults(t *testing.T) {
	for _, name := range []string{
		"v1-plain", "v1-risk", "v1-sobol", "v2-desk", "v2-engine4", "v3-engine5", "v4-engine6", "v4-alone", "v4-engine7", "v5-joint",
		"v5-engine8", "v6-desk-units", "v6-var", "v6-engine9",
	} {
		results, err := mergeBytes(sample(name)...)
		require.NoError(t, err, name)
		var out strings.Builder
		require.NoError(t, report.OfMerge(results).JSON(&out))
		var then, now map[string]any
		recorded := check.Must(os.ReadFile(filepath.Join("testdata", name, "results.json")))
		require.NoError(t, errors.Join(json.Unmarshal(recorded, &then), json.Unmarshal([]byte(out.String()), &now)))
		assert.Subset(t, now, then, name) // a later release may add keys
		warnings := check.Must(os.ReadFile(filepath.Join("testdata", name, "warnings.txt")))
		assert.Equal(t, string(warnings), strings.Join(warning.Messages(results.Warnings), "\n")+"\n", name)
	}
	assert.Contains(t, engines, program.Engine, "a new engine needs samples, and must keep the arithmetic of the old")
}

func TestAnySharesOnAnyBackendsMergeToTheResultsOfOneMachine(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		o := valuation.Options{Paths: rapid.Int64Range(1024, 10_000).Draw(t, "paths"), Seed: rapid.Uint64().Draw(t, "seed"), StepsPerYear: 12}
		o.Sampler = valuation.Sampler(rapid.IntRange(0, 1).Draw(t, "sampler"))
		o.Precision = valuation.Precision(rapid.IntRange(0, 1).Draw(t, "precision"))
		o.Antithetic = o.Sampler == valuation.Philox && rapid.Bool().Draw(t, "antithetic")
		o.Controls = o.Paths >= 8192 && rapid.Bool().Draw(t, "controls")
		greeks := rapid.SliceOfN(rapid.SampledFrom(valuation.EveryGreek()), 0, 2).Draw(t, "greeks")
		change := func(j *spec.Spec) { j.Options, j.Request.Greeks, j.QuoteStyles = o, greeks, true }

		r, early := load(change)
		want, err := r.Price(context.Background(), host)
		require.NoError(t, err)

		shards := make([][]byte, rapid.IntRange(1, 6).Draw(t, "shards"))
		for i := range shards {
			backend := rapid.SampledFrom(cpu.Backends()).Draw(t, "backend")
			threads := rapid.IntRange(1, 9).Draw(t, "threads")
			s := check.Must(cpu.New(cpu.Options{Backend: backend, Threads: threads}))
			shards[i] = shardOf(s, Share{i, len(shards)}, change)
		}
		got, err := mergeBytes(rapid.Permutation(shards).Draw(t, "order")...)
		require.NoError(t, err)
		got.Backend, want.Warnings = want.Backend, slices.Concat(early, r.TakeWarnings())
		require.Equal(t, allFormats(want), allFormats(*got))
		require.Equal(t, want.Warnings, got.Warnings)
	})
}

func TestSharesHaveEachChunkOnceAndDifferByOneAtMost(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		paths, count, covered := rapid.Int64Range(2, program.MostPaths).Draw(t, "paths"), rapid.IntRange(1, 2000).Draw(t, "shares"), int64(0)
		for i := range count {
			first, size := Share{i, count}.of(paths)
			if first != covered || first%program.Chunk != 0 || size > paths/int64(count)+2*program.Chunk {
				t.Fatalf("share %d has %d paths from %d", i, size, first)
			}
			covered += size
		}
		require.Equal(t, paths, covered)
	})
}

func TestTheResultsNameEveryBackend(t *testing.T) {
	plain := check.Must(cpu.New(cpu.Options{Backend: "go"}))
	first := shardOf(renamed{host}, Share{0, 3}, unchanged)
	second := shardOf(plain, Share{1, 3}, unchanged)
	third := shardOf(plain, Share{2, 3}, unchanged)
	results := check.Must(mergeBytes(first, second, third))
	assert.Equal(t, "go+gpu", results.Backend)
}

type renamed struct{ sim.Simulator }

func (renamed) Name() string { return "gpu" }

func unchanged(*spec.Spec) {}

// records returns a shard's header and the bytes within its lines.
func records(shard []byte) (header, []byte) {
	lines, h, err := newLineReader(bytes.NewReader(shard))
	return check.Must(h, err), check.Must(io.ReadAll(lines))
}

// sealed gives any bytes sound checksums.
func sealed(h header, data []byte) []byte {
	var out bytes.Buffer
	lines := newLineWriter(&out, h)
	check.Must(lines.Write(data))
	return check.Must(&out, lines.end()).Bytes()
}

func TestABadShardIsRefusedByName(t *testing.T) {
	shard := func(i, n int, change func(*spec.Spec)) []byte { return shardOf(host, Share{i, n}, change) }
	a, b, c := shard(0, 3, unchanged), shard(1, 3, unchanged), shard(2, 3, unchanged)
	reseeded := shard(1, 3, func(j *spec.Spec) { j.Options.Seed++ })
	relabelled := func(shard []byte, change func(*header)) []byte {
		h, data := records(shard)
		change(&h)
		return sealed(h, data)
	}
	own, data := records(b)
	later := func(h *header) { h.Engine = "99" }
	longLine := append([]byte("\n"), make([]byte, longestLine)...)
	for want, shards := range map[string][][]byte{
		"there are no shards":                           {},
		"shard 1/3 is missing":                          {c, a},
		"shards 0/3, 2/3 are missing":                   {b},
		"9/40, 10/40 and 29 more are missing":           {shard(0, 40, unchanged)},
		"d: repeats shard 1/3, which b is too":          {a, b, c, b},
		"a: is of another job than b":                   {reseeded, a, c},
		"c: is of another job than a":                   {a, b, shard(2, 3, func(j *spec.Spec) { j.QuoteStyles = true })},
		"b: is one of 4 shards, and a is one of 3":      {a, shard(1, 4, unchanged), c},
		"b: is from engine 99, and a is from engine 9":  {a, relabelled(b, later), c},
		"a: is from engine 99, which this release does": {relabelled(a, later), relabelled(b, later), relabelled(c, later)},
		"b: is in version 7 of the format":              {a, relabelled(b, func(h *header) { h.Version++ }), c},
		"b: is damaged: its first line":                 {a, relabelled(b, func(h *header) { h.Count = MostShares + 1 }), c},
		"b: has not simulated what a has":               {a, relabelled(reseeded, func(h *header) { *h = own }), c},
		"c: is damaged: its paths do not adjoin":        {a, b, relabelled(b, func(h *header) { h.Index++ })},
		"b: is damaged: it has more records":            {a, sealed(own, append(data, 0)), c},
		"b: is damaged: the checksum fails at line 2":   {a, bytes.Replace(b, []byte(`"shard":1`), []byte(`"shard":2`), 1), c},
		"b: is damaged: line 2 is too long":             {a, bytes.Replace(b, []byte("\n"), longLine, 1), c},
		"b: goes on after its end":                      {a, slices.Concat(b, c), c},
		"b: is empty":                                   {a, nil, c},
		"b: is not a shard":                             {a, []byte("id,price\n"), c},
	} {
		_, err := mergeBytes(shards...)
		assert.ErrorContains(t, err, want)
	}
}

func TestEveryCutAndEveryChangedByteIsNoticed(t *testing.T) {
	shards := sample("v1-plain")
	for i, whole := range shards {
		name := string(rune('a'+i)) + ": "
		for at := 0; at < len(whole); at += 1 + min(at, len(whole)-at)/150*9 {
			shards[i] = whole[:at]
			_, err := mergeBytes(shards...)
			require.ErrorContains(t, err, name+"is ", at)
			require.Regexp(t, "cut short|empty", err.Error())
			shards[i] = slices.Clone(whole)
			shards[i][at] ^= 1
			_, err = mergeBytes(shards...)
			require.ErrorContains(t, err, name, at)
		}
		shards[i] = whole
	}
}

func TestWindowsLineEndsDoNoHarm(t *testing.T) {
	shards := sample("v1-risk")
	want := check.Must(mergeBytes(shards...))
	shards[0] = bytes.ReplaceAll(shards[0], []byte("\n"), []byte("\r\n"))
	assert.Equal(t, want, check.Must(mergeBytes(shards...)))
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAShardThatWasNotFinishedSaysSo(t *testing.T) {
	require.ErrorIs(t, write(t.Context(), fullDisk{}, host, Share{0, 1}, unchanged), io.ErrShortWrite)
	stopped, stop := context.WithCancel(t.Context())
	stop()
	var out bytes.Buffer
	require.ErrorIs(t, write(stopped, &out, host, Share{0, 1}, unchanged), context.Canceled)
	_, err := mergeBytes(out.Bytes())
	require.Error(t, err)
}

// A count of 2**42 is put at each place in turn, under a sound checksum. Were memory taken on its word, this would crash.
func TestAHugeCountCostsNothing(t *testing.T) {
	shards := sample("v1-sobol")
	h, data := records(shards[0])
	refused := 0
	for at := range data {
		shards[0] = sealed(h, slices.Concat(data[:at], []byte{0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 1}, data[at+1:]))
		results, err := mergeBytes(shards...)
		if err != nil {
			refused++
		} else {
			require.NotEmpty(t, allFormats(*results))
		}
	}
	assert.Greater(t, refused, len(data)*9/10)
}

func FuzzMerge(f *testing.F) {
	sets := [][][]byte{sample("v1-plain"), sample("v1-sobol"), sample("v1-risk"), sample("v4-alone"), sample("v5-joint")}
	for set, shards := range sets {
		_, first := records(shards[0])
		_, second := records(shards[1])
		f.Add(uint8(set), false, true, first)
		f.Add(uint8(set), true, true, second)
		f.Add(uint8(set), true, false, shards[1])
	}
	f.Fuzz(func(t *testing.T, set uint8, second, seal bool, data []byte) {
		shards, which := slices.Clone(sets[int(set)%len(sets)]), 0
		if second {
			which = 1
		}
		if h, _ := records(shards[which]); seal {
			data = sealed(h, data)
		}
		shards[which] = data
		if results, err := mergeBytes(shards...); err != nil {
			require.Regexp(t, `^([a-e]: |shard)`, err.Error())
		} else {
			require.Contains(t, allFormats(*results), "fingerprint")
		}
	})
}
