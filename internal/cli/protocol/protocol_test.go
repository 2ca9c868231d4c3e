package protocol

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

type message struct {
	Type, Phase string
	ID          *int64
	Status      int
	Error       struct{ Kind, Message string }
}

type talk struct {
	*testing.T
	in    io.WriteCloser
	out   *bufio.Reader
	ended chan error
}

func start(t *testing.T, methods map[string]Method) talk {
	requests, in := io.Pipe()
	out, results := io.Pipe()
	c := talk{t, in, bufio.NewReader(out), make(chan error, 1)}
	go func() {
		c.ended <- (&Server{Methods: methods, LongestLine: 100_000}).Serve(t.Context(), requests, results)
	}()
	t.Cleanup(func() { _, _ = in.Close(), out.Close() })
	require.Equal(t, "hello", c.hear().Type)
	return c
}

func (c talk) say(line string) {
	_, err := io.WriteString(c.in, line+"\n")
	require.NoError(c, err)
}

func (c talk) hear() (m message) {
	require.NoError(c, json.Unmarshal(check.Must(c.out.ReadBytes('\n')), &m))
	return m
}

func idle(context.Context, *Request, func(string, float64)) Reply { return Reply{} }

func TestABadLineIsAnsweredAndTheServerGoesOn(t *testing.T) {
	c := start(t, map[string]Method{
		"idle":  idle,
		"panic": func(context.Context, *Request, func(string, float64)) Reply { panic("out of order") },
		"late": func(context.Context, *Request, func(string, float64)) Reply {
			return Reply{Frames: []frame.Frame{{Rows: func(func([]frame.Cell) bool) { panic("in a row") }}}, Commit: func() { t.Error("committed") }}
		},
	})
	for _, bad := range []struct {
		line, kind, message string
		hasID               bool
	}{
		{`{"id":7,`, "bad-request", "unexpected EOF", false},
		{`[7]`, "bad-request", "must be a JSON object", false},
		{`{"id":7,"method":"idle"} {}`, "bad-request", "more on the line", false},
		{`{"method":"idle"}`, "bad-request", "id: is missing", false},
		{`{"id":1.5,"method":"idle"}`, "bad-request", "id: cannot be", false},
		{`{"id":7}`, "bad-request", "method: is missing", true},
		{`{"id":7,"method":"price"}`, "bad-request", `"price" is not one of idle, late, panic, cancel, quit`, true},
		{`{"id":7,"method":"idle","arg":[]}`, "bad-request", `unknown field "arg"`, true},
		{`{"id":7,"method":"idle","args":"price"}`, "bad-request", "args: cannot be a JSON string", true},
		{`{"id":7,"method":"idle","files":{"a":null}}`, "bad-request", "files: each must be a string", true},
		{`{"id":7,"method":"idle","files":{"a":{"base64":"*"}}}`, "bad-request", "files: illegal base64", true},
		{`{"id":7,"method":"idle","folder":"` + strings.Repeat("a", 300_000) + `"}`, "bad-request", "over the limit of 100000", false},
		{`{"id":7,"method":"run","ids":["a"]}`, "bad-request", "ids: has no meaning", true},
		{`{"id":7,"method":"panic"}`, "internal", "out of order", true},
		{`{"id":7,"method":"late"}`, "internal", "in a row", true},
	} {
		c.say(bad.line)
		m := c.hear()
		assert.Equal(t, bad.kind, m.Error.Kind, bad.message)
		assert.Contains(t, m.Error.Message, bad.message)
		assert.Equal(t, bad.hasID, m.ID != nil, bad.message)
		c.say("\r\n" + `{"id":8,"method":"idle"}` + "\r")
		require.Equal(t, message{Type: "result", ID: new(int64(8))}, c.hear())
	}
}

func TestCancelIsAnsweredBeforeDeafWorkEndsAndNothingOfThatIsKept(t *testing.T) {
	started, release := make(chan struct{}), make(chan struct{})
	var running atomic.Bool
	c := start(t, map[string]Method{
		"deaf": func(_ context.Context, _ *Request, progress func(string, float64)) Reply {
			running.Store(true)
			defer running.Store(false)
			close(started)
			<-release
			progress("too late", 1)
			return Reply{Commit: func() { t.Error("committed") }}
		},
		"next": func(context.Context, *Request, func(string, float64)) Reply {
			assert.False(t, running.Load())
			return Reply{}
		},
	})
	c.say(`{"id":1,"method":"deaf","progress":true}`)
	<-started
	c.say(`{"id":2,"method":"deaf"}`)
	c.say(`{"id":3,"method":"next"}`)
	for _, id := range []string{"2", "1", "99"} {
		c.say(`{"method":"cancel","id":` + id + `}`)
	}
	for id := range int64(2) {
		m := c.hear()
		assert.Equal(t, []any{id + 1, 1, "interrupted"}, []any{*m.ID, m.Status, m.Error.Kind})
	}
	close(release)
	assert.Equal(t, message{Type: "result", ID: new(int64(3))}, c.hear())
}

func TestTheEndOfTheRequestsEndsTheServerInMidWork(t *testing.T) {
	started, release := make(chan struct{}), make(chan struct{})
	defer close(release)
	c := start(t, map[string]Method{"deaf": func(context.Context, *Request, func(string, float64)) Reply {
		close(started)
		<-release
		return Reply{}
	}})
	c.say(`{"id":1,"method":"deaf"}`)
	<-started
	require.NoError(t, c.in.Close())
	require.NoError(t, <-c.ended) // though nobody reads its answer either
}

func TestProgressIsThrottledAndShowsEachPhase(t *testing.T) {
	const calls = 100_000
	c := start(t, map[string]Method{"busy": func(_ context.Context, _ *Request, progress func(string, float64)) Reply {
		for i := range calls {
			progress([]string{"first", "second"}[2*i/calls], float64(i)/calls)
		}
		return Reply{}
	}})
	c.say(`{"id":1,"method":"busy"}`)
	assert.Equal(t, "result", c.hear().Type)
	c.say(`{"id":2,"method":"busy","progress":true}`)
	var phases []string
	for m := c.hear(); m.Type == "progress"; m = c.hear() {
		phases = append(phases, m.Phase)
	}
	assert.Less(t, len(phases), calls/100)
	assert.Equal(t, []string{"first", "second"}, slices.Compact(phases))
}

func TestNumbersReadBackToTheirBitsInBothForms(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		values := append(rapid.SliceOf(rapid.Float64()).Draw(t, "values"), math.Copysign(0, -1), 5e-324, math.MaxFloat64)
		rows := [][]frame.Cell{{{}}}
		for _, x := range values {
			rows = append(rows, []frame.Cell{frame.Number(x)})
		}
		for _, isBinary := range []bool{false, true} {
			reply := Reply{
				Frames: []frame.Frame{{Columns: frame.ColumnsOf(frame.Numbers, "x"), Rows: slices.Values(rows)}},
				Arrays: []frame.Array{{Values: values}},
			}
			var written bytes.Buffer
			sent := resultOf(t.Context(), &Request{Binary: isBinary}, &reply)
			require.NoError(t, writeMessage(bufio.NewWriterSize(&written, 27), sent, sent.attached))
			line, raw, _ := bytes.Cut(written.Bytes(), []byte("\n"))
			type column struct {
				Values []*float64
				Offset int
			}
			var got struct {
				Frames []struct{ Columns []column }
				Arrays []column
				Bytes  int
			}
			require.NoError(t, json.Unmarshal(line, &got))
			require.Len(t, raw, got.Bytes)
			bits := func(c column, i int) uint64 {
				if isBinary {
					return binary.LittleEndian.Uint64(raw[c.Offset+8*i:])
				} else if c.Values[i] == nil {
					return math.Float64bits(math.NaN())
				}
				return math.Float64bits(*c.Values[i])
			}
			require.True(t, math.IsNaN(math.Float64frombits(bits(got.Frames[0].Columns[0], 0))))
			for i, x := range values {
				require.Equal(t, math.Float64bits(x), bits(got.Frames[0].Columns[0], i+1))
				require.Equal(t, math.Float64bits(x), bits(got.Arrays[0], i))
			}
		}
	})
}

func FuzzRequest(f *testing.F) {
	f.Add([]byte(`{"id":1,"method":"run","args":["price","j"],"folder":"a","files":{"j":"a\u00e9","k":{"base64":"UEs="}},"binary":true}`))
	f.Add([]byte(`{"id":-2,"method":"move","session":"s","moves":[{"underlying":"A","spot":1e2}],"recalibrate":true}`))
	f.Add([]byte(`{"id":1e99,"method":null,"files":{"":{"base64":null}}}`))
	f.Fuzz(func(t *testing.T, line []byte) {
		r, err := Parse(line)
		if err != nil {
			require.Equal(t, "bad-request", kindOf(err))
			require.Less(t, len(err.Error()), 300)
			require.Equal(t, Request{ID: r.ID}, r)
			return
		}
		require.True(t, r.ID != nil && r.Method != "")
		again, err := Parse(check.Must(json.Marshal(r)))
		require.NoError(t, err)
		require.Equal(t, r, again)
	})
}
