package command

import (
	"context"
	"io"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/cli/protocol"
	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/spec"
)

// host stands in for the terminal while a command runs for a client of serve. It is the command's standard error.
type host struct {
	overlay   spec.Overlay
	progress  func(phase string, share float64)
	wantsText bool

	mutex sync.Mutex // of the notes
	reply protocol.Reply
}

// hostOf returns nil if the command has none.
func hostOf(c *cobra.Command) *host {
	h, _ := c.ErrOrStderr().(*host)
	return h
}

// Write keeps the lines that are not warnings, since those are sent as data.
func (h *host) Write(text []byte) (int, error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for line := range strings.Lines(string(text)) {
		if !strings.HasPrefix(line, "warning: ") {
			h.reply.Notes = append(h.reply.Notes, strings.TrimSuffix(line, "\n"))
		}
	}
	return len(text), nil
}

// execute runs a command line, and returns all that came of it.
func (h *host) execute(ctx context.Context, root *cobra.Command, args []string) protocol.Reply {
	var output strings.Builder
	_, warnings, err := cli.Execute(cli.WithoutSignals(ctx), root, args, &output, h)
	h.reply.Warnings, h.reply.Err, h.reply.Output = warnings, err, output.String()
	return h.reply
}

// framed is results that another language can take as tables.
type framed interface{ Frames() []frame.Frame }

// deliver gives results to whoever ran the command.
func deliver(c *cobra.Command, results framed, write func(io.Writer) error) error {
	h := hostOf(c)
	if h == nil {
		return write(c.OutOrStdout())
	}
	h.reply.Frames = results.Frames()
	if large, has := results.(interface{ Arrays() []frame.Array }); has {
		h.reply.Arrays = large.Arrays()
	}
	if h.wantsText {
		return write(c.OutOrStdout())
	}
	return nil
}

// deliverBy takes the writer of a format.
func deliverBy[T framed](c *cobra.Command, results T, write func(T, io.Writer) error) error {
	return deliver(c, results, func(w io.Writer) error { return write(results, w) })
}
