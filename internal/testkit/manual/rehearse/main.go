//go:build unix

// Rehearse does what the manual shows. .ci/docs runs it from the repository's root, and describes its rules.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/lockstep-mc/lockstep/internal/testkit/manual"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintf(os.Stderr, "\n%v\n", err)
		os.Exit(1)
	}
}

func run(only []string) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	pages, err := manual.Pages(".")
	if err != nil {
		return err
	}
	pages = slices.DeleteFunc(pages, func(p *manual.Page) bool { return len(only) > 0 && !slices.Contains(only, p.Path) })
	if len(pages) < len(only) {
		return fmt.Errorf("%v are not all pages of the manual, such as README.md or docs/risk.md", only)
	}
	s, err := newStage()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.remove()) }()
	if err := s.buildLockstep(ctx); err != nil {
		return err
	}

	var problems []error
	all := &tally{done: map[string]bool{}}
	for _, page := range pages {
		if err := errors.Join(ctx.Err(), s.reset()); err != nil {
			return err
		}
		problems = slices.Concat(problems, page.BrokenLinks(), rehearse(ctx, s, page, all))
		all.links += len(page.Links)
	}
	fmt.Printf("\n%d pages, %d links: %d blocks and commands run, %d outputs compared, %d skipped, %d problems\n",
		len(pages), all.links, all.ran, all.compared, all.skipped, len(problems))
	return errors.Join(problems...)
}
