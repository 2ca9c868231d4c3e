package command

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"os"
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
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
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

func (all *sessions) open(c *sessionCall, s *session) protocol.Reply {
	return all.load(c, s, c.Args, false)
}

func (all *sessions) update(c *sessionCall, s *session) protocol.Reply {
	files := maps.Clone(s.overlay)
	maps.Copy(files, c.sent)
	maps.Copy(c.host.overlay, files)
	if c.sent = files; c.Args == nil {
		return all.load(c, s, s.args, true)
	}
	return all.load(c, s, c.Args, true)
}

func (all *sessions) close(c *sessionCall, _ *session) protocol.Reply {
	return protocol.Reply{Commit: func() { delete(all.named, c.Session) }}
}

func (all *sessions) load(c *sessionCall, s *session, args []string, keepsEdits bool) protocol.Reply {
	var f priceFlags
	command := &cobra.Command{Use: c.Method, Args: oneJob}
	f.register(command, "")
	f.book.register(command)
	f.asks.Register(command)
	return c.execute(command, args, func() (change run.Change, err error) {
		o := spec.Overrides{Model: f.model, Trades: f.book.trades, Settings: cli.Settings(command)}
		if err := cmp.Or(f.book.check(command, false), cli.RefuseEmpty(command, "model"), f.asks.AddTo(&o, command)); err != nil {
			return change, err
		}
		path, err := locateJob(command, command.Flags().Arg(0), &o)
		if err != nil {
			return change, err
		}
		job, err := spec.OpenJob(path, o)
		if err != nil {
			return change, err
		}
		f.single = job.Options.Precision == valuation.Single
		next := &session{Session: s.Session, args: args, flags: command.Flags(), overlay: c.sent, read: job.Files}
		if next.backend, err = all.backend(command, f.backendFlags); err != nil {
			return change, err
		}
		next.folder, _ = os.Getwd()                // without which no path from it could have been read
		c.Simulator, o.Overlay = next.backend, nil // since the job has the files now
		loaded, err := s.Load(&c.Call, job, o, keepsEdits)
		c.record(job.Files)
		return run.Change{Spots: loaded.Spots, Commit: func() { loaded.Commit(); all.named[c.Session] = next }}, ofWork(err)
	})
}

func (all *sessions) backend(c *cobra.Command, f backendFlags) (sim.Simulator, error) {
	if open, known := all.backends[f]; known {
		return open, nil
	}
	simulator, _, err := f.open(func(line string) { sayOfBackend(c, line) })
	if err == nil {
		all.backends[f] = simulator
	}
	return simulator, err
}

func (c *sessionCall) move(s *session) protocol.Reply {
	var spots []result.Spot
	for _, m := range c.Moves {
		if m.Spot == nil {
			return protocol.Reply{Err: protocol.Refusal("moves: each needs a spot")}
		}
		spots = append(spots, result.Spot{Underlying: m.Underlying, Level: *m.Spot})
	}
	return c.change(s, func() (run.Change, error) { return s.Move(&c.Call, spots, c.Recalibrate) })
}

func (c *sessionCall) put(s *session) protocol.Reply {
	if c.Trades == "" {
		return protocol.Reply{Err: protocol.Refusal("trades: is missing")}
	}
	return c.change(s, func() (run.Change, error) {
		table := spec.NewTable(c.Trades, c.host.overlay)
		defer func() { c.record(table.Files()) }()
		return s.Put(&c.Call, table)
	})
}

func (c *sessionCall) remove(s *session) protocol.Reply {
	if c.IDs == nil {
		return protocol.Reply{Err: protocol.Refusal("ids: is missing")}
	}
	return c.change(s, func() (run.Change, error) { return s.Remove(c.IDs) })
}

func (c *sessionCall) value(s *session) protocol.Reply {
	var asks cli.Asks
	var output outputFlags
	command := &cobra.Command{Use: "value", Args: cobra.NoArgs}
	asks.Register(command)
	output.register(command)
	cli.RegisterStrict(command)
	return c.execute(command, c.Args, func() (none run.Change, _ error) {
		inherit(command.Flags(), s.flags)
		o := spec.Overrides{Overlay: c.host.overlay}
		if err := cmp.Or(output.check(command), refuseWorkbookAmong(command, s.read), asks.AddTo(&o, command)); err != nil {
			return none, err
		}
		prices, err := s.Value(&c.Call, o, c.IDs)
		if err != nil {
			return none, ofWork(err)
		}
		prices.Warnings = c.Warnings
		return none, cmp.Or(output.write(command, report.Prices(prices)), cli.Fail(report.Prices(prices).Failure()))
	})
}
