package protocol

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/cli"
)

// Method does the work of a request. No two run at once. It may call progress from any goroutine.
type Method func(ctx context.Context, r *Request, progress func(phase string, share float64)) Reply

// Server answers one client.
type Server struct {
	Engine, Release string
	Methods         map[string]Method
	LongestLine     int

	out     sync.Mutex // of the writer, and of each call's state
	writer  *bufio.Writer
	hangUp  context.CancelCauseFunc
	mutex   sync.Mutex // of the calls. The reader takes only this, so a client that is not reading can still write
	calls   []*call    // that are not answered yet, in order
	arrival chan struct{}
	idle    chan struct{} // is closed once the last method has returned
}

// call is a request on its way to an answer.
type call struct {
	Request
	refusal error
	ctx     context.Context
	cancel  context.CancelFunc

	answered  bool
	phase     string
	lastShown time.Time
}

const (
	bigResult     = 64 << 20
	progressPause = 50 * time.Millisecond
	// leaveTime is how long the work has to stop once the client has gone. A fit that needs no paths cannot be stopped.
	leaveTime = 250 * time.Millisecond
)

// Serve greets the client, and answers it in order until it quits or its requests end. The error is that of a stream.
func (s *Server) Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, s.hangUp = context.WithCancelCause(ctx)
	defer s.hangUp(nil)
	s.writer, s.arrival, s.idle = bufio.NewWriterSize(out, 1<<16), make(chan struct{}, 1), make(chan struct{})
	close(s.idle)
	done := make(chan struct{})
	go s.listen(ctx, in)
	go func() {
		defer close(done)
		s.greet()
		s.answerAll(ctx)
		s.hangUp(io.EOF)
		<-s.idle
	}()
	<-ctx.Done()
	select {
	case <-done:
	case <-time.After(leaveTime):
	}
	if err := context.Cause(ctx); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func (s *Server) methodNames() []string {
	return append(slices.Sorted(maps.Keys(s.Methods)), Cancel, Quit)
}

func (s *Server) greet() {
	s.send(struct {
		Type     string   `json:"type"`
		Protocol int      `json:"protocol"`
		Engine   string   `json:"engine"`
		Release  string   `json:"release"`
		Methods  []string `json:"methods"`
	}{"hello", Version, s.Engine, s.Release, s.methodNames()}, nil)
}

// send needs the lock, but for the greeting.
func (s *Server) send(message any, attached [][]float64) {
	if err := writeMessage(s.writer, message, attached); err != nil {
		s.hangUp(err)
	}
}

// listen never waits for the work, so it sees a cancel or the end of the stream at once.
func (s *Server) listen(ctx context.Context, in io.Reader) {
	reader := bufio.NewReaderSize(in, 1<<16)
	for {
		c := &call{}
		switch line, err := readLine(reader, s.LongestLine); {
		case errors.Is(err, errTooLong):
			c.refusal = Refusal("the line is over the limit of %d bytes", s.LongestLine)
		case err != nil:
			s.hangUp(err)
			return
		case len(bytes.TrimSpace(line)) == 0:
			continue
		default:
			c.Request, c.refusal = Parse(line)
		}
		if s.accept(ctx, c); c.Method == Quit {
			return
		}
	}
}

func (s *Server) accept(ctx context.Context, c *call) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if c.Method == Cancel {
		for _, waiting := range s.calls {
			if waiting.ID != nil && *waiting.ID == *c.ID {
				waiting.cancel()
			}
		}
		return
	}
	c.ctx, c.cancel = context.WithCancel(ctx)
	s.calls = append(s.calls, c)
	select {
	case s.arrival <- struct{}{}:
	default:
	}
}

// next returns nil once the client has gone.
func (s *Server) next(ctx context.Context) *call {
	for ctx.Err() == nil {
		s.mutex.Lock()
		waiting := s.calls
		s.mutex.Unlock()
		if len(waiting) > 0 {
			return waiting[0]
		}
		select {
		case <-s.arrival:
		case <-ctx.Done():
		}
	}
	return nil
}

func (s *Server) answerAll(ctx context.Context) {
	for c := s.next(ctx); c != nil; c = s.next(ctx) {
		sent := s.resultOf(c)
		s.out.Lock()
		c.answered = true
		s.send(sent, sent.attached)
		s.out.Unlock()
		c.cancel()
		s.mutex.Lock()
		s.calls[0], s.calls = nil, s.calls[1:]
		s.mutex.Unlock()
		if c.Method == Quit {
			return
		}
		if sent.Bytes > bigResult {
			debug.FreeOSMemory() // since a process that waits for requests makes no garbage, and so collects none
		}
	}
}

// resultOf returns at once if the call is cancelled. Its method is then left to stop by itself, and the next waits for it.
func (s *Server) resultOf(c *call) *result {
	method, known := s.Methods[c.Method]
	switch {
	case c.refusal != nil || c.Method == Quit:
		return failed(c.ID, c.refusal)
	case !known:
		return failed(c.ID, Refusal("method: %q is not one of %s", fault.Excerpt(c.Method), strings.Join(s.methodNames(), ", ")))
	case !s.awaitIdle(c):
		return failed(c.ID, cli.ErrInterrupted)
	}
	var reply Reply
	var sent *result
	idle := make(chan struct{})
	s.idle = idle
	go func() {
		defer close(idle)
		err := crew.Guard(func() error {
			reply = method(c.ctx, &c.Request, func(phase string, share float64) { s.showProgress(c, phase, share) })
			sent = resultOf(c.ctx, &c.Request, &reply)
			return nil
		})
		if err != nil {
			reply, sent = Reply{}, failed(c.ID, cli.Fail(fault.Mark(fmt.Errorf("a fault in Lockstep: %w", err), errInternal)))
		}
	}()
	if !s.awaitIdle(c) {
		return failed(c.ID, cli.ErrInterrupted)
	}
	if reply.Commit != nil {
		reply.Commit()
	}
	return sent
}

func (s *Server) awaitIdle(c *call) bool {
	select {
	case <-s.idle:
	case <-c.ctx.Done():
	}
	return c.ctx.Err() == nil
}

// showProgress sends the start of each phase, and after that one share in each pause.
func (s *Server) showProgress(c *call, phase string, share float64) {
	if !c.Progress || !s.out.TryLock() {
		return
	}
	defer s.out.Unlock()
	if c.answered || phase == c.phase && time.Since(c.lastShown) < progressPause || !(share >= 0) {
		return
	}
	c.phase, c.lastShown = phase, time.Now()
	s.send(struct {
		Type  string  `json:"type"`
		ID    *int64  `json:"id"`
		Phase string  `json:"phase"`
		Share float64 `json:"share"`
	}{"progress", c.ID, phase, min(share, 1)}, nil)
}
