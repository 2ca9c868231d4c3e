package command

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/page"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/valuation"
)

const usualWithin = "2%"

// watchLimitFlags say how far a watch list looks.
type watchLimitFlags struct {
	days       int
	within     string
	deviations float64
}

func (f *watchLimitFlags) register(c *cobra.Command) {
	c.Flags().IntVar(&f.days, "days", 7, "list the dates from today to `N` calendar days ahead")
	c.Flags().StringVar(&f.within, "within", usualWithin,
		"list the levels within a `DISTANCE`: a percentage of the spot, bp for rates, or both as in 2%,10bp")
	c.Flags().Float64Var(&f.deviations, "deviations", 2, "also list the levels that a move of `N` standard deviations reaches in those days")
}

func (f *watchLimitFlags) limits() (l valuation.WatchLimits, err error) {
	const mostDays, mostDeviations = 365 * fault.Horizon, 100
	l.Days, l.Deviations = f.days, f.deviations+0
	switch {
	case f.days < 0 || f.days > mostDays:
		return l, fmt.Errorf("--days: must be from 0 to %d, not %d", mostDays, f.days)
	case !(f.deviations >= 0 && f.deviations <= mostDeviations):
		return l, fmt.Errorf("--deviations: must be from 0 to %d, not %v", mostDeviations, f.deviations)
	}
	share, points, both := strings.Cut(f.within, ",")
	inPoints := func(text string) bool { return strings.HasSuffix(strings.TrimSpace(text), "bp") }
	if inPoints(share) {
		if share, points = points, share; !both {
			share = usualWithin
		}
	}
	if both && (inPoints(share) || !inPoints(points) || !strings.HasSuffix(strings.TrimSpace(share), "%")) {
		return l, fmt.Errorf("--within: %q must be a percentage, some basis points, or one of each as in 2%%,10bp", fault.Excerpt(f.within))
	}
	if l.Within, err = distance(share); err == nil && points != "" {
		l.RateWithin = new(0.0)
		*l.RateWithin, err = distance(points)
	}
	return l, err
}

func distance(text string) (float64, error) {
	text = strings.TrimSpace(text)
	within, err := input.ParseRate(text)
	switch {
	case err != nil:
		err = fmt.Errorf("--within: %w", err)
	case within < 0:
		err = fmt.Errorf("--within: must not be negative, and is %s", fault.Excerpt(text))
	case within >= 1 && !strings.HasSuffix(text, "%") && !strings.HasSuffix(text, "bp"):
		err = fmt.Errorf("--within: is a share of the spot; if %[1]v percent is meant, write %[1]v%%", within)
	}
	return within, err
}

type watchFlags struct {
	watchLimitFlags
	trades string
	output outputFlags
	report reportFlag
}

func watchCommand() *cobra.Command {
	var f watchFlags
	c := &cobra.Command{
		Use:   "watch JOB",
		Short: "List coming fixings, expiries and payments, and barriers near the spot",
		Long: `List a book's coming fixings, expiries, payments, exercise and call dates and barrier windows, today's first,
and its live barriers and triggers that are near the spot. Past fixings that the market lacks are flagged, and dead
trades are left out. Nothing is calibrated or simulated. See docs/cash-flows.md.`,
		Example: `  lockstep watch examples/desk/job.yaml
  lockstep watch job.yaml --days 30 --within 5% --format csv`,
		Args: oneJob,
		RunE: func(c *cobra.Command, args []string) error { return f.watch(c, args[0]) },
	}
	f.register(c)
	f.output.register(c)
	c.Flags().StringVar(&f.trades, "trades", "", cli.TradesHelp)
	cli.RegisterStrict(c)
	f.report.register(c)
	return c
}

func (f *watchFlags) watch(c *cobra.Command, path string) error {
	limits, err := f.limits()
	if err := cmp.Or(err, f.output.check(c), cli.RefuseEmpty(c, "trades"), f.report.check(c)); err != nil {
		return err
	}
	s, err := readJob(c, path, spec.Overrides{Purpose: spec.Diary, Trades: f.trades})
	if err != nil {
		return err
	}
	ctx, stop := cli.Interruptible(c.Context())
	list, err := run.Watch(ctx, s, limits)
	if stop(); err != nil {
		return cli.Fail(cli.ErrInterrupted)
	}
	cli.Warn(c, list.Warnings)
	list.Warnings = cli.Warnings(c)
	if err := f.output.write(c, report.Watchlist(list)); err != nil {
		return err
	}
	if f.report.path != "" {
		results := page.Watchlist{Watchlist: report.Watchlist(list)}
		err = f.report.write(c, backendFlags{backend: "cpu"}, &run.Run{Spec: s}, page.Run{Results: results})
	}
	return cli.Fail(cmp.Or(err, report.Watchlist(list).Failure()))
}

// readJob is openJob for a command that fits no model.
func readJob(c *cobra.Command, path string, o spec.Overrides) (*spec.Spec, error) {
	path, err := locateJob(c, path, &o)
	if err != nil {
		return nil, err
	}
	s, err := spec.Read(path, o)
	if s != nil {
		cli.Warn(c, s.Warnings)
	}
	if err != nil {
		return nil, err
	}
	return s, refuseWorkbookAmong(c, s.Files)
}
