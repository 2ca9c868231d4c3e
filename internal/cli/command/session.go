package command

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lockstep-mc/lockstep/errkind"
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/cli/protocol"
	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/sim"
)

// session is a warm one, with what it was opened by.
type session struct {
	*run.Session
	args    []string
	flags   *pflag.FlagSet // as the args have set them
	folder  string
	overlay spec.Overlay
	read    map[string][]byte // the job's files
	backend sim.Simulator
}

// sessions are by the names that the client has given them.
type sessions struct {
	named    map[string]*session
	backends map[backendFlags]sim.Simulator // which stay open, since a GPU is slow to start
}

// sessionCall is one request.
type sessionCall struct {
	*protocol.Request
	run.Call
	host *host
	sent spec.Overlay // the files that the client has given as its own, which are those of the host less any for the disk
}

func newSessions(backends map[backendFlags]sim.Simulator) *sessions {
	return &sessions{named: map[string]*session{}, backends: backends}
}

func (all *sessions) methods() map[string]protocol.Method {
	methods := map[string]protocol.Method{}
	for name, work := range map[string]func(*sessionCall, *session) protocol.Reply{
		"open": all.open, "update": all.update, "close": all.close,
		"move": (*sessionCall).move, "put": (*sessionCall).put, "remove": (*sessionCall).remove, "value": (*sessionCall).value,
	} {
		methods[name] = func(ctx context.Context, r *protocol.Request, progress func(string, float64)) protocol.Reply {
			s := all.named[r.Session]
			switch {
			case r.Session == "":
				return protocol.Reply{Err: protocol.Refusal("session: is missing")}
			case s == nil && name != "open":
				return protocol.Reply{Err: protocol.Refusal("session: none is open by the name %q", fault.Excerpt(r.Session))}
			case s == nil:
				s = &session{Session: new(run.Session)}
			}
			c := &sessionCall{Request: r, host: &host{progress: progress, wantsText: r.Text}}
			c.Call = run.Call{Context: ctx, Simulator: s.backend, Phase: newProgressBar(c.host).phase}
			folder := r.Folder
			if folder == "" && name != "open" || name == "update" && r.Args == nil {
				folder = s.folder
			}
			return inFolder(folder, func() protocol.Reply {
				c.sent, c.host.overlay = overlayOf(r.Files), overlayOf(r.Disk, r.Files)
				reply := work(c, s)
				reply.Work = &protocol.Work{Calibrated: c.Calibrated, Simulated: c.Simulated}
				return reply
			})
		}
	}
	return methods
}

// execute parses some args as a command would. A change is kept only if all goes well, --strict included.
func (c *sessionCall) execute(command *cobra.Command, args []string, work func() (run.Change, error)) protocol.Reply {
	var change run.Change
	command.SilenceUsage, command.SilenceErrors = true, true
	command.SetHelpFunc(func(*cobra.Command, []string) {})
	ran := false
	command.RunE = func(*cobra.Command, []string) (err error) {
		ran = true
		change, err = work()
		cli.Note(command, c.Warnings)
		return err
	}
	reply := c.host.execute(c.Context, command, args)
	if reply.Err == nil && !ran {
		reply.Err = protocol.Refusal("args: a session has no help; see lockstep price --help")
	}
	if reply.Err == nil && change.Commit != nil {
		reply.Commit = change.Commit
		if change.Spots != nil {
			reply.Frames = []frame.Frame{report.SpotsFrame(change.Spots)}
		}
	}
	return reply
}

// change is execute for a method that has no flags of its own.
func (c *sessionCall) change(s *session, work func() (run.Change, error)) protocol.Reply {
	command := &cobra.Command{Use: c.Method}
	cli.RegisterStrict(command)
	inherit(command.Flags(), s.flags)
	return c.execute(command, nil, func() (run.Change, error) {
		change, err := work()
		return change, ofWork(err)
	})
}

// record gives the client, if it asks, what a later process would need to repeat the request after the disk has changed.
func (c *sessionCall) record(read map[string][]byte) {
	c.host.reply.Disk = map[string]protocol.File{}
	for path, data := range read {
		if c.Record && !c.sent.Has(path) {
			c.host.reply.Disk[path] = data
		}
	}
}

// ofWork marks an error that is not the input's fault.
func ofWork(err error) error {
	if errors.Is(err, errkind.ErrBadInput) || errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return cli.Fail(err)
}

// inherit sets each flag that is not given to its value among some others. Those of scenarios go together, as they replace the job's.
func inherit(flags, from *pflag.FlagSet) {
	scenarios := []string{"ladder", "grid", "shocks"}
	hasScenarios := slices.ContainsFunc(scenarios, flags.Changed)
	from.Visit(func(given *pflag.Flag) {
		if flags.Lookup(given.Name) == nil || flags.Changed(given.Name) || hasScenarios && slices.Contains(scenarios, given.Name) {
			return
		}
		values := []string{given.Value.String()}
		if repeated, is := given.Value.(pflag.SliceValue); is {
			values = repeated.GetSlice()
		}
		for _, value := range values {
			_ = flags.Set(given.Name, value) // which has worked before
		}
	})
}
