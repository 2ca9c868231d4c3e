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

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// The exit statuses other than success.
const (
	ExitFailed   = 1
	ExitBadInput = 2
)

// The errors of a run that was sound in itself.
var (
	ErrInterrupted = Fail(fault.Mark(errors.New("interrupted"), context.Canceled))
	ErrStrict      = errors.New("--strict: there are warnings")
)

// Unwrap lets a failure keep its kind.
func (f Failure) Unwrap() error { return f.error }

// Status is the exit status that goes with a command's error.
func Status(err error) int {
	switch {
	case err == nil:
		return 0
	case errors.As(err, &Failure{}):
		return ExitFailed
	}
	return ExitBadInput
}

// Execute runs a command line, and returns the command that it names, with its warnings and its error.
func Execute(ctx context.Context, root *cobra.Command, args []string, stdout, stderr io.Writer) (*cobra.Command, []warning.Warning, error) {
	root.SetArgs(append([]string{}, args...)) // since for nil cobra would take the process's own
	root.SetOut(stdout)
	root.SetErr(stderr)

	log := &warningLog{}
	command, err := root.ExecuteContextC(context.WithValue(ctx, logKey{}, log))
	if err == nil {
		err = log.failIfStrict(command)
	}
	return command, log.warnings, err
}

// Run executes a command line, prints its error, and returns the exit status.
func Run(ctx context.Context, root *cobra.Command, args []string, stdout, stderr io.Writer) int {
	command, _, err := Execute(ctx, root, args, stdout, stderr)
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
	return Status(err)
}

type signalsKey struct{}

// WithoutSignals is for work that only its context may stop.
func WithoutSignals(ctx context.Context) context.Context {
	return context.WithValue(ctx, signalsKey{}, true)
}

// Interruptible ends the context at an interrupt. A second one kills the process, should a driver call never return.
func Interruptible(parent context.Context) (context.Context, context.CancelFunc) {
	if parent.Value(signalsKey{}) != nil {
		return context.WithCancel(parent)
	}
	ctx, stop := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
