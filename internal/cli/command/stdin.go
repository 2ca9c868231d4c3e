package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/spec"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// stdinName is what messages call standard input. It has no folder, so a job's tables are found from the working one.
const stdinName = "<stdin>"

// locateJob returns the path to read a job by, and lays over the disk a host's files, or standard input for a path of -.
func locateJob(c *cobra.Command, path string, o *spec.Overrides) (string, error) {
	var piped []*string
	for _, name := range []*string{&path, &o.Trades, &o.Shocks, &o.Model, &o.Moves} {
		if *name == "-" {
			piped = append(piped, name)
		}
	}
	h := hostOf(c)
	switch {
	case h != nil && len(piped) > 0:
		return "", errors.New("-: standard input has the requests, so send the file among the request's files")
	case h != nil:
		o.Overlay = h.overlay
	case len(piped) > 1:
		return "", errors.New("-: standard input can stand for only one file")
	case len(piped) == 1:
		data, err := standardInput(c)
		if err != nil {
			return "", fmt.Errorf("%s: %w", stdinName, err)
		}
		*piped[0], o.Overlay = stdinName, spec.Overlay{}
		o.Overlay.Add(stdinName, data)
	}
	return path, nil
}

// keptInput is standard input once it has been read, for a command that opens several jobs, and for its report.
type keptInput struct {
	io.Reader
	data []byte
}

// standardInput reads a byte past the largest file, by which the reader of the job knows to refuse it.
func standardInput(c *cobra.Command) ([]byte, error) {
	in := c.InOrStdin()
	if kept, is := in.(keptInput); is {
		return kept.data, nil
	}
	if isTerminal(in) {
		return nil, errors.New("is a terminal; pipe the file in, or name it in place of -")
	}
	data, err := io.ReadAll(io.LimitReader(in, input.LargestFile+1))
	c.SetIn(keptInput{in, data})
	return data, err
}

func isTerminal(stream any) bool {
	file, is := stream.(*os.File)
	return is && term.IsTerminal(int(file.Fd()))
}

// inputOf ends a command line with what it read that is in no file: as a here-document, if a page can show that as it is.
func inputOf(c *cobra.Command) string {
	const longest, end = 64 << 10, "END_OF_INPUT"
	if h := hostOf(c); h != nil && len(h.overlay) > 0 {
		return "  # some of whose files another program gave in memory"
	}
	kept, wasRead := c.InOrStdin().(keptInput)
	if !wasRead {
		return ""
	}
	text := strings.TrimSuffix(string(kept.data), "\n")
	asOneLine := strings.NewReplacer("\n", " ", "\t", " ").Replace(text)
	if len(text) > longest || !utf8.ValidString(text) || report.Printable(asOneLine) != asOneLine || strings.Contains(text, end) {
		return "  # with the same standard input"
	}
	return fmt.Sprintf(" <<'%s'\n%s\n%[1]s", end, text)
}
