package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// The exit statuses other than success.
const (
	ExitFailed   = 1
	ExitBadInput = 2
)

// Run executes a command line, prints its error, and returns the exit status.
func Run(ctx context.Context, root *cobra.Command, args []string, stdout, stderr io.Writer) int {
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	log := &warningLog{}
	command, err := root.ExecuteContextC(context.WithValue(ctx, logKey{}, log))
	if err == nil {
		err = log.failIfStrict(command)
	}
	if err == nil {
		return 0
	}
	message := report.Printable(err.Error())
	if command == root {
		message = strings.TrimSpace(err.Error()) // cobra's suggestions take several lines
	}
	if count := len(input.All(err)); count > 1 {
		message += fmt.Sprintf(" (the first of %d errors; lockstep check lists them all)", count)
	}
	root.PrintErrln(root.Name()+":", message)
	if errors.As(err, &Failure{}) {
		return ExitFailed
	}
	return ExitBadInput
}

// Interruptible ends the context at an interrupt. A second one kills the process, should a driver call never return.
func Interruptible(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
