package command

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	_ "github.com/lockstep-mc/lockstep/examples" // hands its files to package starter
	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/cli"
	"github.com/lockstep-mc/lockstep/internal/cli/starter"
	"github.com/lockstep-mc/lockstep/internal/output/report"
)

func initCommand() *cobra.Command {
	var example string
	choices := ""
	for _, e := range starter.Examples {
		choices += fmt.Sprintf("\n  %-14s %s", e.Name, e.Summary)
	}
	c := &cobra.Command{
		Use:   "init [DIR]",
		Short: "Write a commented job and its tables, to start from",
		Long: `Write job.yaml, its tables, and a schema for your editor into a folder, by default the current one.
If any of those files exists, nothing is written.

--example takes one of:
` + choices + `
  all            every example, in the folders that the help and the manual name`,
		Example: `  lockstep init my-book && lockstep price my-book/job.yaml
  lockstep init swaptions --example hull-white
  lockstep init examples --example all`,
		Args: func(c *cobra.Command, args []string) error {
			if len(args) > 1 {
				return fmt.Errorf("init takes one folder, and got %d; see %s --help", len(args), c.CommandPath())
			}
			return nil
		},
		RunE: func(c *cobra.Command, args []string) error { return writeExample(c, append(args, ".")[0], example) },
	}
	c.Flags().StringVar(&example, "example", starter.Examples[0].Name, "the `NAME` of the job to write")
	return c
}

func writeExample(c *cobra.Command, folder, example string) error {
	if folder == "" {
		return errors.New("the folder's name is empty")
	}
	files, job, err := exampleFiles(example)
	if err != nil {
		return err
	}
	if err := starter.CheckRoom(folder, files); err != nil {
		return err
	}
	if err := starter.Write(folder, files); err != nil {
		return cli.Fail(err)
	}
	var lines []string
	for _, f := range files {
		lines = append(lines, "wrote "+report.Printable(filepath.Join(folder, f.Name)))
	}
	jobPath := report.Printable(asArgument(filepath.Join(folder, job)))
	_, err = fmt.Fprintf(c.OutOrStdout(), "%s\n\nNext: lockstep price %s\n", strings.Join(lines, "\n"), jobPath)
	return cli.Fail(err)
}

// exampleFiles also returns the name of the job to try first.
func exampleFiles(name string) (files []starter.File, job string, err error) {
	if name == cli.Everything {
		files, err = starter.All()
		return files, starter.Examples[0].Job, cli.Fail(err)
	}
	var names []string
	for _, e := range starter.Examples {
		names = append(names, e.Name)
		if strings.EqualFold(e.Name, name) {
			files, err = e.Files()
			return files, starter.JobFile, cli.Fail(err)
		}
	}
	return nil, "", fmt.Errorf("--example: %q is not one of %s, %s", fault.Excerpt(name), strings.Join(names, ", "), cli.Everything)
}

var plainPath = regexp.MustCompile(`^[\pL\pN_./:-]+$`)

// asArgument writes a path so that it can be pasted into a shell.
func asArgument(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "." + string(filepath.Separator) + path
	}
	switch {
	case plainPath.MatchString(filepath.ToSlash(path)):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
