package command

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/cli/protocol"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

type (
	request  = map[string]any
	inMemory = map[string]string
)

// answer is a message as a client reads it.
type answer struct {
	Type, Output string
	Status       int
	Error        struct {
		Kind, Message, File, Field string
		Line                       int
	}
	Warnings []warning.Warning
	Work     struct{ Calibrated, Simulated int }
	Disk     map[string]any
	Frames   []struct {
		Name    string
		Rows    int
		Columns []struct {
			Name   string
			Values []any
		}
	}
	Arrays []struct {
		Name   string
		Shape  []int
		Offset int
	}
	Bytes int
	raw   []byte
}

func (a answer) column(frame, name string) []any {
	for _, f := range a.Frames {
		for _, c := range f.Columns {
			if f.Name == frame && c.Name == name {
				return c.Values
			}
		}
	}
	return nil
}

// figure is one of the first trade's.
func (a answer) figure(name string) float64 { return a.column("trades", name)[0].(float64) }

func (a answer) array(place int) []float64 {
	values := make([]float64, a.Arrays[place].Shape[0]*a.Arrays[place].Shape[1])
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(a.raw[a.Arrays[place].Offset+8*i:]))
	}
	return values
}

type client struct {
	t   require.TestingT
	in  io.WriteCloser
	out *bufio.Reader
}

func serveHere(t testing.TB) client { return talkTo(t, newServer()) }

func talkTo(t testing.TB, server *protocol.Server) client {
	requests, in := io.Pipe()
	out, results := io.Pipe()
	go server.Serve(t.Context(), requests, results) //nolint:errcheck // it ends with the test
	t.Cleanup(func() { _, _ = in.Close(), out.Close() })
	c := client{t, in, bufio.NewReader(out)}
	c.hear()
	return c
}

func (c client) say(method string, r request) {
	whole := request{"id": 1, "method": method}
	maps.Copy(whole, r)
	require.NoError(c.t, json.NewEncoder(c.in).Encode(whole))
}

func (c client) hear() (a answer) {
	require.NoError(c.t, json.Unmarshal(check.Must(c.out.ReadBytes('\n')), &a))
	a.raw = make([]byte, a.Bytes)
	check.Must(io.ReadFull(c.out, a.raw))
	return a
}

// try asks of the session s, unless the method is run.
func (c client) try(method string, r request) answer {
	if r = maps.Clone(r); method != "run" {
		r["session"] = cmp.Or(r["session"], "s")
	}
	c.say(method, r)
	return c.hear()
}

func (c client) ask(method string, r request) answer {
	a := c.try(method, r)
	require.Zero(c.t, a.Status, "%s: %s", method, a.Error.Message)
	return a
}

func words(line string) []string { return strings.Fields(line) }

const flatVolJob = "market: {spot: 100, domestic: 5%, foreign: 1%}\nmodel: {type: black-scholes, vol: 0.2}\n"

func TestRunGivesTheBitsOfTheCommandsCSV(t *testing.T) {
	c := serveHere(t)
	for frame, line := range map[string]string{
		"trades":   "price " + example + " --paths 2048 --greeks=delta,vega",
		"opinions": "compare ../../../examples/equity/black-scholes.yaml --paths 2048 --models none --methods formula",
		"smiles":   "smile ../../../examples/equity/black-scholes.yaml",
	} {
		printed, _ := lockstep(t, 0, words(line+" --format csv")...)
		rows, a := check.Must(csv.NewReader(strings.NewReader(printed)).ReadAll()), c.ask("run", request{"args": words(line)})
		assert.Empty(t, a.Output)
		for k, name := range rows[0] {
			require.Len(t, a.column(frame, name), len(rows)-1)
			for i, value := range a.column(frame, name) {
				if x, isNumber := value.(float64); isNumber {
					assert.Equal(t, math.Float64bits(check.Must(strconv.ParseFloat(rows[i+1][k], 64))), math.Float64bits(x))
				} else {
					assert.Equal(t, rows[i+1][k], cmp.Or(value, ""))
				}
			}
		}
		assert.Equal(t, printed, c.ask("run", request{"args": words(line + " --format csv"), "text": true}).Output)
	}
}

func TestCalibrationsFramesHaveTheFiguresOfItsJSON(t *testing.T) {
	c := serveHere(t)
	for _, job := range []string{example, "../../../examples/chain/job.yaml"} {
		a := c.ask("run", request{"args": words("calibrate " + job + " --paths 2048 --format json"), "text": true})
		var fit struct {
			Expiries []struct{ Quotes []map[string]any }
			Chain    struct{ Options []map[string]any }
		}
		require.NoError(t, json.Unmarshal([]byte(a.Output), &fit))
		var quotes []map[string]any
		for _, e := range fit.Expiries {
			quotes = append(quotes, e.Quotes...)
		}
		require.NotEmpty(t, quotes)
		for frame, rows := range map[string][]map[string]any{"quotes": quotes, "options": fit.Chain.Options} {
			for i, row := range rows {
				for name, value := range row {
					if on, isSwitch := value.(bool); isSwitch {
						value = map[bool]float64{true: 1}[on]
					}
					require.Equal(t, value, a.column(frame, name)[i], name)
				}
			}
		}
	}
}

func TestRunsFailuresHaveKindsAndPlaces(t *testing.T) {
	c := serveHere(t)
	const header = "id,type,option,strike,expiry,fixings,notional\ngood,vanilla,call,100,1,,1\n"
	for _, bad := range []struct {
		flags, row, kind, place string
		status, rows            int
	}{
		{"", "a,vanilla,call,x,1,,1", "bad-input", "<trades> 3 strike", 1, 2},
		{"", "a,asian,call,100,1,-0.1 0.5 1,1", "missing-fixing", "<trades> 3 ", 1, 2},
		{"", "a,vanilla,call,100,1,,1e308", "overflow", "<trades> 3 ", 1, 2},
		{"--method vanna-volga", "", "unsupported", "<job> 1 vols", 2, 0},
		{"--strict --greeks=delta", "", "strict", " 0 ", 1, 1},
		{"--pats 1", "", "bad-input", " 0 ", 2, 0},
		{"--shocks -", "", "bad-input", " 0 ", 2, 0},
	} {
		a := c.try("run", request{
			"args":  words("price <job> --paths 2048 --trades <trades> " + bad.flags),
			"files": inMemory{"<job>": flatVolJob, "./<trades>": header + bad.row},
		})
		assert.Equal(t, []any{bad.kind, bad.status}, []any{a.Error.Kind, a.Status}, a.Error.Message)
		assert.Contains(t, a.Error.File+" "+strconv.Itoa(a.Error.Line)+" "+a.Error.Field, bad.place)
		assert.Len(t, a.column("trades", "id"), bad.rows, a.Error.Message)
	}
	assert.Equal(t, "bad-request", c.try("run", request{"args": words("serve")}).Error.Kind)
	assert.Equal(t, "bad-request", c.try("run", request{}).Error.Kind)
	assert.Contains(t, c.ask("run", request{"args": words("version")}).Output, "engine")
	findings := c.try("run", request{"args": words("check j"), "files": inMemory{"j": flatVolJob + "simulation: {paths: 0}"}})
	assert.Equal(t, []any{"paths"}, findings.column("findings", "column")[:1])
}

func TestTheChildOutlivesAnInterruptAndACancelButNotItsInput(t *testing.T) {
	child := exec.CommandContext(t.Context(), os.Args[0], "serve")
	child.Env = append(os.Environ(), asCommand+"=1")
	c := client{t, check.Must(child.StdinPipe()), bufio.NewReader(check.Must(child.StdoutPipe()))}
	require.NoError(t, child.Start())
	require.Equal(t, "hello", c.hear().Type)
	endless := request{"args": words("price job.yaml --paths 1e9 --threads 1"), "folder": filepath.Dir(example), "progress": true}
	c.say("run", endless)
	require.Equal(t, "progress", c.hear().Type)
	if runtime.GOOS != "windows" {
		require.NoError(t, child.Process.Signal(os.Interrupt))
		require.Equal(t, []string{"progress", "progress"}, []string{c.hear().Type, c.hear().Type})
	}
	c.say("cancel", nil)
	a := c.hear()
	for a.Type == "progress" {
		a = c.hear()
	}
	assert.Equal(t, "interrupted", a.Error.Kind)
	assert.Equal(t, priceJSON(t, 0, example, "--paths", "512").Run.Fingerprint,
		c.ask("run", request{"args": words("price " + example + " --paths 512")}).column("run", "fingerprint")[0])
	c.say("run", endless)
	require.Equal(t, "progress", c.hear().Type)
	require.NoError(t, c.in.Close())
	require.NoError(t, child.Wait())
}

// A later release may add keys, frames and columns, reword a message, and move a figure within its error.
func TestVersion1ConversationIsStillUnderstood(t *testing.T) {
	var requests strings.Builder
	var recorded []string
	for line := range strings.Lines(string(check.Must(os.ReadFile("testdata/protocol-1.txt")))) {
		if sent, is := strings.CutPrefix(line, "> "); is {
			requests.WriteString(sent)
		} else if heard, is := strings.CutPrefix(line, "< "); is {
			recorded = append(recorded, heard)
		}
	}
	var out strings.Builder
	require.NoError(t, newServer().Serve(t.Context(), strings.NewReader(requests.String()), &out))
	lines := strings.Split(strings.TrimSpace(out.String()), "\n")
	require.Len(t, lines, len(recorded))
	for i := range lines {
		var was, is any
		require.NoError(t, cmp.Or(json.Unmarshal([]byte(recorded[i]), &was), json.Unmarshal([]byte(lines[i]), &is)))
		assertStillSays(t, was, is, "line "+strconv.Itoa(i))
	}
}

func assertStillSays(t *testing.T, was, is any, at string) {
	require.IsType(t, was, is, at)
	switch was := was.(type) {
	case map[string]any:
		for key, value := range was {
			assertStillSays(t, value, is.(map[string]any)[key], at+" "+key)
		}
	case []any:
		now := is.([]any)
		for i, value := range was {
			if named, has := value.(map[string]any); has && named["name"] != nil {
				for i = 0; i < len(now) && now[i].(map[string]any)["name"] != named["name"]; {
					i++
				}
			}
			require.Less(t, i, len(now), at)
			assertStillSays(t, value, now[i], at)
		}
	case float64:
		assert.InDelta(t, was, is, 0.005*math.Abs(was), at)
	default:
		assert.True(t, was == "*" || was == is, "%s: %v is now %v", at, was, is)
	}
}

func piped(t *testing.T, wantStatus int, text string, args ...string) (stdout, stderr string) {
	var out, problems strings.Builder
	root := rootCommand()
	root.SetIn(strings.NewReader(text))
	require.Equal(t, wantStatus, cli.Run(context.WithoutCancel(t.Context()), root, args, &out, &problems), &problems)
	return out.String(), problems.String()
}

func TestAJobOrItsTradesMayComeFromStandardInput(t *testing.T) {
	job, book := check.Must(os.ReadFile(example)), check.Must(os.ReadFile(filepath.Join(filepath.Dir(example), "book.csv")))
	page := filepath.Join(t.TempDir(), "page.html")
	t.Chdir(filepath.Dir(example))
	for _, line := range []string{
		"price %s --paths 512 --format csv", "price %s --paths 512 --shard 0/1", "calibrate %s --no-reprice", "check %s",
	} {
		want, _ := lockstep(t, 0, words(strings.Replace(line, "%s", "job.yaml", 1))...)
		got, _ := piped(t, 0, string(job), words(strings.Replace(line, "%s", "-", 1))...)
		assert.Equal(t, want, got, line)
	}
	want, _ := lockstep(t, 0, words("price job.yaml --paths 512")...)
	got, _ := piped(t, 0, string(book), words("price job.yaml --paths 512 --trades -")...)
	assert.Equal(t, want, got)

	got, _ = piped(t, 0, fmt.Sprintf(jointJob, 100, 100, 150), "correlations", "-")
	assert.Contains(t, got, "A,B,0.5")

	_, problem := piped(t, 2, flatVolJob+"trade: []", "price", "-")
	assert.Contains(t, problem, "<stdin>:3: trade")
	_, problem = piped(t, 2, flatVolJob, words("price - --trades -")...)
	assert.Contains(t, problem, "only one file")
	piped(t, 0, flatVolJob+"trades: []\n", "price", "-", "--report", page)
	assert.Contains(t, html.UnescapeString(string(check.Must(os.ReadFile(page)))),
		"lockstep price - <<'END_OF_INPUT'\n"+flatVolJob+"trades: []\nEND_OF_INPUT<")
}
