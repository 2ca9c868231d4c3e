package command

import (
	"cmp"
	"maps"
	"os"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/cli/protocol"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/valuation"
	"github.com/lockstep-mc/lockstep/sim"
)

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
