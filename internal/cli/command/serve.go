package command

import (
	"context"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/cli/protocol"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

func serveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "serve",
		Short: "Answer another program's requests on standard input and output",
		Long: `Read requests from standard input and answer them on standard output, as lines of JSON. It opens no port.
A request runs a command, or changes and values a session that stays warm. docs/protocol.md describes them.

It ends when standard input does, even in the middle of some work, unless the last request was quit.`,
		Example: `  printf '%s\n' '{"id":1,"method":"run","args":["price","job.yaml"]}' '{"id":2,"method":"quit"}' | lockstep serve`,
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			if !isTerminal(c.InOrStdin()) {
				signal.Ignore(os.Interrupt) // which a terminal sends to the client too, and the client decides what it stops
			}
			return cli.Fail(newServer().Serve(c.Context(), c.InOrStdin(), c.OutOrStdout()))
		},
	}
}

func newServer() *protocol.Server {
	methods := newSessions(map[backendFlags]sim.Simulator{}).methods()
	methods["run"] = runMethod
	return &protocol.Server{
		Engine: valuation.EngineVersion(), Release: thisBuild().Release, LongestLine: protocol.LongestLine, Methods: methods,
	}
}

func runMethod(ctx context.Context, r *protocol.Request, progress func(string, float64)) protocol.Reply {
	root := rootCommand()
	switch c, _, err := root.Find(r.Args); {
	case len(r.Args) == 0:
		return protocol.Reply{Err: protocol.Refusal("args: is missing")}
	case err == nil && c.Name() == "serve":
		return protocol.Reply{Err: protocol.Refusal("args: serve cannot run within itself")}
	}
	return inFolder(r.Folder, func() protocol.Reply {
		h := &host{overlay: overlayOf(r.Disk, r.Files), progress: progress, wantsText: r.Text}
		return h.execute(ctx, root, r.Args)
	})
}

// inFolder moves the whole process, which is safe since requests take turns. Paths in messages then stay as they were written.
func inFolder(folder string, work func() protocol.Reply) protocol.Reply {
	if folder == "" {
		return work()
	}
	if home, err := os.Getwd(); err == nil {
		defer os.Chdir(home) //nolint:errcheck // it may have been removed since
	}
	if err := os.Chdir(folder); err != nil {
		return protocol.Reply{Err: fmt.Errorf("folder: %w", err)}
	}
	return work()
}

// overlayOf lays each set of files over those before.
func overlayOf(layers ...map[string]protocol.File) spec.Overlay {
	overlay := spec.Overlay{}
	for _, files := range layers {
		for _, path := range slices.Sorted(maps.Keys(files)) {
			overlay.Add(path, files[path])
		}
	}
	return overlay
}
