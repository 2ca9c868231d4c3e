//go:build !cuda

package command

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const plainJob = `market: {spot: 100, domestic: 2%%}
model: {type: black-scholes, vol: 0.2}
simulation: {paths: 2048}
trades: %s`

const oneCall = "[{id: a, type: vanilla, option: call, strike: 100, expiry: 1}]"

// reported is the text of a page.
type reported string

func reportOf(t *testing.T, wantStatus int, args ...string) (p reported, stdout, stderr string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.html")
	stdout, stderr = lockstep(t, wantStatus, append([]string{args[0], "--report", path}, args[1:]...)...)
	return reported(check.Must(os.ReadFile(path))), stdout, stderr
}

// find returns the first group of each match, as a browser would show it.
func (p reported) find(pattern string) (found []string) {
	for _, match := range regexp.MustCompile("(?s)"+pattern).FindAllStringSubmatch(string(p), -1) {
		found = append(found, html.UnescapeString(match[1]))
	}
	return found
}

// outline names each section, with the number of its charts.
func (p reported) outline() string {
	var sections []string
	for _, section := range strings.Split(string(p), `<section id="`)[1:] {
		name, _, _ := strings.Cut(section, `"`)
		if charts := strings.Count(section, `<div class="chart"><svg`); charts > 0 {
			name += fmt.Sprint(":", charts)
		}
		sections = append(sections, name)
	}
	return strings.Join(sections, " ")
}

func (p reported) rows(t *testing.T, title string) (rows [][]string) {
	t.Helper()
	_, rest, found := strings.Cut(string(p), "<h4>"+title+"</h4>")
	require.True(t, found, title)
	_, rest, _ = strings.Cut(rest, `<script type="application/json">`)
	data, _, _ := strings.Cut(rest, "</script>")
	require.NoError(t, json.Unmarshal([]byte(data), &rows))
	return rows
}

func (p reported) notes() string { return strings.Join(p.find(`<p class="note">(.*?)</p>`), "\n") }

func TestReportHasWhatAppliesAndChangesNoOutput(t *testing.T) {
	check.Heavy(t)
	const (
		quotes = "vols: [{expiry: 1M, atm: 10%, rr25: -1%, bf25: 0.3%}, {expiry: 2M, atm: 11%, rr25: -1%, bf25: 0.3%}]"
		touch  = "trades: [{id: a, type: no-touch, barrier_type: up, barrier: 105, expiry: %s}]\n"
		hybrid = "{type: hw-dupire, particles: 4096, domestic: {mean_reversion: 0.1, sigma: 0.7%}, foreign: {mean_reversion: 0.1, sigma: 0.7%}"
	)
	fx := func(model, expiry string) string {
		return jobOf(t, "valuation_date: 2020-01-06\nmarket: {spot: 100, domestic: 1%%, %s}\nmodel: %s\n"+touch, quotes, model, expiry)
	}
	slv, saved := fx("{type: slv, particles: 4096}", "2M"), filepath.Join(t.TempDir(), "slv.json")
	lockstep(t, 0, "calibrate", slv, "--no-reprice", "--out", saved)
	two := jobOf(t, "valuation_date: 2020-01-06\n"+
		"underlyings: {A: {market: {spot: 100, domestic: 0, %s}, model: sabr}, "+
		"B: {market: {spot: 9, domestic: 0}, model: {type: black-scholes, vol: 0.2}}, "+
		"C: {market: {spot: 100, domestic: 0, %[1]s}, model: slv}}\n"+
		"trades: [{underlying: A, id: a, %[2]s}, {underlying: B, id: b, %[2]s}]",
		quotes, "type: lookback, option: put, expiry: 1M")
	history := ""
	for i := range 12 {
		history += fmt.Sprintf("{date: -%d, rate: 0.0%d}, ", 12-i, i%3)
	}
	expired := jobOf(t, plainJob, "[{id: a, type: vanilla, option: call, strike: 1, expiry: -1}]")
	huge := jobOf(t, plainJob, "[{id: a, type: vanilla, option: call, strike: 1, expiry: 1e-8, notional: 1e300}]")
	fromHistory := jobOf(t, "market: {domestic: 0}\nmodel: {type: hull-white, mean_reversion: 0.1, history: [%s]}", history)

	for _, c := range []struct {
		args          []string
		outline, note string
	}{
		{[]string{"price", slv}, "results exposure:2 risk:3 smiles:4 maps:3 paths:1 convergence:1", ""},
		{
			[]string{"price", fx("{type: slv, particles: 4096}", "1M")},
			"results exposure:2 risk:3 smiles:2 maps:3 paths:1 convergence:1", "no smile after that",
		},
		{[]string{"price", slv, "--model", saved}, "results exposure risk:2 smiles:4 maps:1 paths:1 convergence:1", "is a saved one"},
		{[]string{"price", slv, "--method", "vanna-volga"}, "results risk smiles:3 paths convergence", "has no model to simulate"},
		{[]string{"price", fx("local-vol", "2M"), "--method", "pde"}, "results exposure:2 risk:3 smiles:4 maps:1 paths:1 convergence:1", ""},
		{
			[]string{"price", fx("black-scholes", "2M"), "--method", "formula", "--format", "csv"},
			"results exposure:2 risk:3 smiles:4 paths:1 convergence:1", "",
		},
		{
			[]string{"price", fx("td-sabr", "2M"), "--ladder", "spot=-1%,1%", "--ladder", "foreign=1%", "--vega-by-quote"},
			"results exposure:2 risk:4 figures smiles:4 paths:1 convergence:1", "",
		},
		{[]string{"price", fx(hybrid+"}", "2M")}, "results exposure:2 risk:3 smiles:4 maps:1 paths:1 convergence:1", ""},
		{[]string{"price", fx(hybrid+", base: mixed}", "2M")}, "results exposure:2 risk:3 smiles:4 maps:3 paths:1 convergence:1", ""},
		{[]string{"price", two, "--format", "json"}, "results exposure:3 risk:6 smiles:4 paths:2 convergence:2", ""},
		{[]string{"price", "../../../examples/equity/job.yaml"}, "results exposure:2 risk:3 smiles:5 maps:1 paths:2 convergence:2", ""},
		{[]string{"price", "../../../examples/rates/hull-white.yaml"}, "results exposure:2 risk:2 smiles:8 paths:5 convergence:5", ""},
		{[]string{"price", "../../../examples/rates/sabr.yaml"}, "results exposure:2 risk:2 smiles:4 paths:2 convergence:2", ""},
		{
			[]string{"price", jobOf(t, plainJob, oneCall), "--sampler", "sobol"},
			"results exposure:1 risk:3 paths:1 convergence", "the run has 2048 paths",
		},
		{[]string{"price", expired}, "results exposure:1 risk:3 paths convergence", "no trade has a price that depends"},
		{[]string{"price", huge}, "results exposure risk paths convergence", "too near"},
		{[]string{"price", jobOf(t, plainJob, "[]")}, "risk paths convergence", "no trade has a price"},
		{[]string{"calibrate", slv}, "smiles:4 maps:3 paths:1 results", ""},
		{[]string{"calibrate", slv, "--model", saved, "--no-reprice"}, "smiles:4 maps:1 paths:1 results", "keeps its leverage"},
		{[]string{"calibrate", two, "--underlying", "a"}, "smiles:4 paths:1 results", ""},
		{[]string{"calibrate", "../../../examples/rates/sabr.yaml"}, "smiles:4 paths:1 results", ""},
		{[]string{"calibrate", fromHistory}, "paths:1 results", ""},
		{
			[]string{"compare", fx("sabr", "2M"), "--models", "local-vol," + saved, "--methods", "vanna-volga"},
			"opinions:1 results smiles:4 maps:2 paths:1 convergence:1 risk:3", "",
		},
	} {
		args := slices.Concat(c.args, []string{"--paths", "2048"})
		wantOut, wantErr := lockstep(t, 0, args...)
		p, stdout, stderr := reportOf(t, 0, args...)
		assert.Equal(t, wantOut, stdout)
		if !strings.Contains(strings.Join(args, " "), "--method ") { // else no backend is named
			assert.Equal(t, wantErr, stderr)
		}
		assert.Equal(t, c.outline+" repeat", p.outline(), "%v: %s", args, p.notes())
		assert.Contains(t, p.notes(), c.note)
		assert.NotRegexp(t, `[^"]NaN\b[^(]|\bInf\b|ZgotmplZ|%!`, regexp.MustCompile(`base64,[^"]*`).ReplaceAllString(string(p), ""))
		for line := range strings.Lines(stderr) {
			if warning, is := strings.CutPrefix(strings.TrimSpace(line), "warning: "); is {
				assert.Contains(t, p.find(`<li>(.*?)</li>`), warning)
			}
		}
	}
}

func bookOf(t testing.TB, trades int) string {
	t.Helper()
	var rows strings.Builder
	rows.WriteString("id,type,barrier_type,option,strike,barrier,expiry\n")
	for i := range trades {
		fmt.Fprintf(&rows, "t%d,barrier,up-out,call,%.4f,%.4f,%dM\n", i, 1+float64(i%997)/1e4, 1.15+float64(i%991)/5e3, 1+i%12)
	}
	path := filepath.Join(t.TempDir(), "book.csv")
	require.NoError(t, os.WriteFile(path, []byte(rows.String()), 0o600))
	return path
}

func TestReportHoldsEveryTradeAsTheTableShowsIt(t *testing.T) {
	book := bookOf(t, 300)
	rewrite(t, book, `t7,barrier`, "t7,barier")
	p, table, _ := reportOf(t, 1, "price", example, "--trades", book, "--paths", "1024")
	rows, lines := p.rows(t, "Prices"), strings.Split(table, "\n")[1:]
	require.Len(t, rows, 300)
	for i, row := range rows {
		assert.Equal(t, strings.Fields(lines[i]), strings.Fields(strings.Join(append(row[:3], row[7]), " ")))
	}
	assert.Contains(t, p, "1 failed")
	assert.Less(t, strings.Count(string(p), "<tr>"), 50, "the markup has one page of them")

	for _, input := range p.rows(t, "Inputs") {
		assert.Equal(t, fmt.Sprintf("%x", sha256.Sum256(check.Must(os.ReadFile(input[0])))), input[2])
	}
	assert.Len(t, p.rows(t, "Inputs"), 5)
}

func TestReportChartsSomeOfManyUnderlyings(t *testing.T) {
	var underlyings, trades []string
	for i := range 10 {
		underlyings = append(underlyings, fmt.Sprintf("U%d: {market: {spot: 1, domestic: 0}, model: {type: black-scholes, vol: 0.2}}", i))
		trades = append(trades, fmt.Sprintf("{id: t%d, underlying: U%[1]d, type: digital, option: put, strike: 1, expiry: 0.02}", i))
	}
	job := jobOf(t, "underlyings: {%s}\ntrades: [%s]", strings.Join(underlyings, ", "), strings.Join(trades, ", "))
	p, _, _ := reportOf(t, 0, "price", job, "--paths", "2048")
	assert.Equal(t, "results exposure:8 risk:24 paths:8 convergence:8 repeat", p.outline())
	assert.Contains(t, p.notes(), "out of 10")
	assert.Len(t, p.rows(t, "Prices"), 10)
}

// inShell runs a line in which lockstep is the command.
func inShell(t require.TestingT, line string) string {
	shell := exec.Command("bash", "-c", `lockstep() { `+asCommand+`=1 "$0" "$@"; }; `+line, check.Must(os.Executable()))
	out, err := shell.Output()
	require.NoError(t, err, line)
	return string(out)
}

func needBash(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("the command is quoted for a POSIX shell")
	}
}

func TestReportsCommandRepeatsTheRun(t *testing.T) {
	needBash(t)
	text := check.Must(os.ReadFile(jobOf(t, "market: {spot: 100, domestic: 2%%, vols: 20%%}\nmodel: black-scholes\ntrades: %s", oneCall)))
	t.Chdir(t.TempDir())
	for name, args := range map[string][]string{
		"it's $HOME's <job> & *.yaml": {
			"price", "--greeks", "--totals=type", "--ladder", "spot=-5%, 5%", "--ladder", "vol=1%",
			"--antithetic", "--quote-styles=false", "--format=json",
		},
		"-two\nlines\u202e\\.yaml": {"compare", "--models", "none", "--seed", "010"},
		"~":                        {"calibrate", "--format", "json"},
	} {
		require.NoError(t, os.WriteFile(name, text, 0o600))
		p, stdout, _ := reportOf(t, 0, append(args, "--paths", "2e3", "--", name)...)
		command := p.find(`<code id="command">(.*?)</code>`)[0]
		assert.Equal(t, stdout, inShell(t, command), command)

		inShell(t, strings.Replace(command, args[0], args[0]+" --report again.html", 1))
		again := string(check.Must(os.ReadFile("again.html")))
		assert.True(t, string(p) == again, "it gives the same page") //nolint:testifylint // which is too long to show
		if fingerprint := p.find(`Fingerprint</dt><dd>(\w{16})<`)[0]; args[0] == "price" {
			assert.Contains(t, stdout, `"fingerprint": "`+fingerprint)
		} else {
			other, _, _ := reportOf(t, 0, append(args, "--paths", "2001", "--", name)...)
			assert.NotContains(t, other, fingerprint)
		}
	}
}

func TestAShellReadsEachWordBack(t *testing.T) {
	needBash(t)
	pieces := rapid.OneOf(rapid.SampledFrom(strings.Split("a 7 ' \" \\ $x `id` * ~ # ! {a,b} = ; \n \t \xff \u202e é", " ")), rapid.Just(" "))
	check.Property(t, func(t *rapid.T) {
		word := strings.Join(rapid.SliceOfN(pieces, 0, 5).Draw(t, "word"), "")
		assert.Equal(t, "["+word+"]", inShell(t, "printf '[%s]' "+shellWord(word)))
	})
}

func TestReportReplacesOnlyAReport(t *testing.T) {
	job := variant(t, "black-scholes")
	folder := filepath.Dir(job)
	at := func(name string) string { return filepath.Join(folder, name) }
	require.NoError(t, os.WriteFile(at("index.html"), []byte("<!DOCTYPE html>\n<html lang=\"en\">"), 0o600))
	before := len(check.Must(os.ReadDir(folder)))
	for target, want := range map[string]string{
		job: "is not a report", at("quotes.csv"): "is not a report", at("index.html"): "is not a report", folder: "is a folder",
		at("absent/out.html"): "absent", at(strings.Repeat("long", 100)): "long", "": "is empty", "-": "standard output",
	} {
		for _, command := range []string{"price", "calibrate", "compare"} {
			stdout, problem := lockstep(t, 2, command, job, "--report", target)
			assert.Empty(t, stdout)
			assert.Regexp(t, "^lockstep: --report: .*"+want, problem)
		}
	}
	_, problem := lockstep(t, 2, "calibrate", job, "--out", at("both"), "--report", folder+"/./both")
	assert.Contains(t, problem, "also the file of --out")

	redirected, problems := check.Must(os.Create(filepath.Join(t.TempDir(), "out.html"))), new(strings.Builder)
	assert.Equal(t, 2, Execute(t.Context(), []string{"price", job, "--report", redirected.Name()}, redirected, problems))
	assert.Contains(t, problems.String(), "standard output")
	require.NoError(t, redirected.Close())

	for _, seed := range []string{"111", "222"} {
		lockstep(t, 0, "price", jobOf(t, plainJob, oneCall), "--seed", seed, "--report", at("out.html"))
		assert.Contains(t, string(check.Must(os.ReadFile(at("out.html")))), "--seed="+seed)
	}
	assert.Len(t, check.Must(os.ReadDir(folder)), before+1, "nothing else is left behind")
}

// onWrite does something once the results are out.
type onWrite func()

func (do onWrite) Write(data []byte) (int, error) {
	do()
	return len(data), nil
}

func TestALateProblemLeavesTheTargetAsItIs(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.html")
	args := []string{"price", jobOf(t, plainJob, oneCall), "--report", path}
	ctx, interrupt := context.WithCancel(t.Context())
	var problems strings.Builder
	assert.Equal(t, 1, Execute(ctx, args, onWrite(interrupt), &problems))
	assert.Contains(t, problems.String(), "interrupted")
	assert.NoFileExists(t, path)

	takeTarget := onWrite(func() { require.NoError(t, os.WriteFile(path, []byte("mine"), 0o600)) })
	assert.Equal(t, 1, Execute(t.Context(), args, takeTarget, &problems))
	assert.Contains(t, problems.String(), "is not a report")
	assert.Equal(t, "mine", string(check.Must(os.ReadFile(path))))
}

// BenchmarkReport sets a whole run with a report against the same without.
func BenchmarkReport(b *testing.B) {
	for _, model := range []string{"job", "slv"} {
		for _, trades := range []int{6, 10_000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", model, trades), func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "out.html")
				args := []string{"price", "../../../examples/eurusd/" + model + ".yaml", "--trades", bookOf(b, trades)}
				timed := func(more ...string) time.Duration {
					start := time.Now()
					require.Zero(b, Execute(b.Context(), append(args, more...), io.Discard, io.Discard))
					return time.Since(start)
				}
				var without, with time.Duration
				for b.Loop() {
					without, with = without+timed(), with+timed("--report", path)
				}
				b.ReportMetric(with.Seconds()/float64(b.N), "seconds")
				b.ReportMetric(with.Seconds()/without.Seconds(), "times")
				b.ReportMetric(float64(check.Must(os.Stat(path)).Size())/1e6, "MB")
			})
		}
	}
}
