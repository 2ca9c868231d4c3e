package command

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/base/safefile"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/output/page"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/output/study"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/run/result"
)

// reportFlag writes a page about a run, once the run's own results are out.
type reportFlag struct {
	fileFlag
	rivals map[string][]study.Model // by underlying
}

func (f *reportFlag) register(c *cobra.Command) {
	f.fileFlag = fileFlag{name: "report", kind: "a report", isOfKind: page.IsOne}
	c.Flags().StringVar(&f.path, f.name, "", "also write the results, with charts, to one HTML `FILE`")
}

func (f *reportFlag) keepRival(name string, rival *run.Underlying) {
	if f.rivals == nil {
		f.rivals = map[string][]study.Model{}
	}
	f.rivals[rival.Name] = append(f.rivals[rival.Name], study.ModelOf(name, rival))
}

func (f *reportFlag) ofPrices(c *cobra.Command, backend backendFlags, r *run.Run, prices result.Prices) error {
	if f.path == "" {
		return nil
	}
	return f.write(c, backend, r, pageOfPrices(r, prices))
}

// ofSeveral sets other results after the prices. The files are those that they read besides the run's.
func (f *reportFlag) ofSeveral(
	c *cobra.Command, backend backendFlags, r *run.Run, prices result.Prices, title string, files map[string][]byte, others ...page.Results,
) error {
	if f.path == "" {
		return nil
	}
	subject := pageOfPrices(r, prices)
	subject.Results, subject.Files = page.Several{Title: title, Results: append([]page.Results{subject.Results}, others...)}, files
	return f.write(c, backend, r, subject)
}

func pageOfPrices(r *run.Run, prices result.Prices) page.Run {
	results := page.Prices{Prices: report.Prices(prices), Terms: report.Terms(r.Spec.Trades), Shocks: r.Spec.Request.Scenarios}
	return page.Run{Results: results, Underlyings: study.OfBook(r, prices), Joint: study.JointBooks(r, prices)}
}

func (f *reportFlag) ofCalibration(c *cobra.Command, backend backendFlags, r *run.Run, u *run.Underlying, fit result.Calibration) error {
	if f.path == "" {
		return nil
	}
	results := page.Calibration{Calibration: report.Calibration(fit)}
	return f.write(c, backend, r, page.Run{Results: results, Underlyings: []study.Underlying{study.Of(u)}})
}

func (f *reportFlag) ofComparison(c *cobra.Command, backend backendFlags, r *run.Run, comparison result.Comparison) error {
	if f.path == "" {
		return nil
	}
	underlyings := study.OfBook(r, comparison.Own())
	for i := range underlyings {
		u := &underlyings[i]
		u.Rivals = f.rivals[u.Name]
		if len(u.Trades) > 0 {
			u.Model.Name = comparison.Trades[u.Trades[0].Row].Opinions[0].Model
		}
	}
	results := page.Comparison{Comparison: report.Comparison(comparison), Simulation: run.Simulation}
	return f.write(c, backend, r, page.Run{Results: results, Underlyings: underlyings, Joint: study.JointBooks(r, comparison.Own())})
}

// write takes the results, and what is to be studied, and any files that were read besides the run's.
func (f *reportFlag) write(c *cobra.Command, backend backendFlags, r *run.Run, subject page.Run) error {
	ctx, stop := cli.Interruptible(c.Context())
	defer stop()
	simulator, release, err := backend.openLazily(func(string) {}) // the run has said which, and all give the same bits
	if err != nil {
		return err
	}
	defer release()
	folder, _ := os.Getwd() // without which the page only leaves it out
	files := map[string][]byte{}
	maps.Copy(files, subject.Files)
	maps.Copy(files, r.Spec.Files)
	bar := newProgressBar(c.ErrOrStderr())
	html, err := page.Render(ctx, page.Run{
		Results:     subject.Results,
		Underlyings: subject.Underlyings,
		Joint:       subject.Joint,
		Lab:         study.Lab{Simulator: simulator, Options: r.Options},
		Progress:    bar.phase("reporting"),
		Job:         jobNames(c),
		Command:     commandLine(c, "report", "workbook", "out"),
		Folder:      folder,
		Version:     c.Root().Version,
		Files:       files,
		Warnings:    warning.Messages(cli.Warnings(c)),
	})
	bar.clear()
	if ctx.Err() != nil {
		return fmt.Errorf("%w, so there is no report", cli.ErrInterrupted)
	}
	if refused := f.checkTarget(); refused != nil { // again, since a run can be long
		return refused
	}
	stop()
	if err == nil {
		err = safefile.WriteAtomically(f.path, html)
	}
	if err != nil {
		return fmt.Errorf("--report: %w", err)
	}
	return nil
}

// jobNames head the page, as in "monday.yaml → tuesday.yaml".
func jobNames(c *cobra.Command) string {
	var names []string
	for _, path := range c.Flags().Args() {
		if path == "-" {
			path = "standard input"
		}
		names = append(names, filepath.Base(path))
	}
	return strings.Join(names, " → ")
}
