package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/grid/internal/flow"
	"github.com/lockstep-mc/lockstep/internal/output/report"
)

func (f *serverFlags) withJob(c *cobra.Command, id string, do func(flow.Job) error) error {
	if !soundName.MatchString(id) {
		return fmt.Errorf("%q is not the ID of a job", id)
	}
	temporal, err := f.connect(c, slog.LevelError)
	if err != nil {
		return err
	}
	defer temporal.Close()
	j, err := flow.Find(c.Context(), temporal, id)
	if err == nil {
		err = do(j)
	}
	return failure(err)
}

func statusCommand() *cobra.Command {
	var server serverFlags
	var format string
	c := &cobra.Command{
		Use:   "status ID",
		Short: "Show how a job stands",
		Args:  one("job's ID"),
		RunE: func(c *cobra.Command, args []string) error {
			write := map[string]func(flow.Status, io.Writer) error{"table": statusTable, "json": statusJSON}[format]
			if write == nil {
				return fmt.Errorf("--format: %q is not one of json, table", format)
			}
			return server.withJob(c, args[0], func(j flow.Job) error {
				s, err := j.Status(c.Context())
				if err != nil {
					return err
				}
				return write(s, c.OutOrStdout())
			})
		},
	}
	server.register(c)
	c.Flags().StringVar(&format, "format", "table", "table or json")
	return c
}

func statusJSON(s flow.Status, w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(s)
}

func statusTable(s flow.Status, w io.Writer) error {
	var out strings.Builder
	row := func(name, format string, args ...any) {
		fmt.Fprintf(&out, "%-10s %s\n", name, report.Printable(fmt.Sprintf(format, args...)))
	}
	row("job", "%s", s.ID)
	row("state", "%s", s.State)
	if s.Error != "" {
		row("error", "%s", s.Error)
	}
	row("submitted", "%s", s.Submitted.Format(time.RFC3339))
	if s.Ended.IsZero() {
		row("planning", "%d", s.Planning)
		row("tasks", "%d: %d running, %d waiting", s.Tasks, s.Running, s.Waiting)
	} else {
		row("ended", "%s", s.Ended.Format(time.RFC3339))
		row("tasks", "%d", s.Tasks)
	}
	row("workers", "%d on %s", s.Workers, s.Queue)
	for _, retry := range s.Retries {
		row("retry", "%s", retry)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func cancelCommand() *cobra.Command {
	var server serverFlags
	c := &cobra.Command{
		Use:   "cancel ID",
		Short: "End a job; its workers drop their tasks within seconds",
		Args:  one("job's ID"),
		RunE: func(c *cobra.Command, args []string) error {
			return server.withJob(c, args[0], func(j flow.Job) error { return j.Cancel(c.Context()) })
		},
	}
	server.register(c)
	return c
}
