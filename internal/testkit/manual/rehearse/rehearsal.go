//go:build unix

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/testkit/manual"
)

type tally struct {
	links, ran, compared, skipped int
	done                          map[string]bool // commands in sentences, which several pages may name
}

// rehearsal goes down one page.
type rehearsal struct {
	*tally
	stage   *stage
	page    *manual.Page
	place   string
	printed string // by the last sh block
	used    map[manual.Rule]bool
}

var (
	fingerprint = regexp.MustCompile(`fingerprint\W+[0-9a-f]{16}`)
	hasMarket   = regexp.MustCompile(`(?m)^(market|underlyings):`)
	hasTrades   = regexp.MustCompile(`(?m)^trades:`)
	runnable    = regexp.MustCompile(`^((?:LOCKSTEP_TESTS=all )?go (test|run|generate|build|install) .*\./|lockstep \w+ (.* )?examples/)`)
)

func rehearse(ctx context.Context, s *stage, page *manual.Page, all *tally) (problems []error) {
	r := rehearsal{tally: all, stage: s, page: page, used: map[manual.Rule]bool{}}
	for _, snippet := range page.Snippets {
		r.place = fmt.Sprint(page.Path, ":", snippet.Line)
		do := r.block
		if snippet.Inline {
			do = r.mention
		}
		if err := do(ctx, snippet); err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", r.place, err))
		}
	}
	for _, rule := range page.Rules {
		if !r.used[rule] {
			problems = append(problems, fmt.Errorf("%s:%d: no command of the page contains %q", page.Path, rule.Line, rule.Text))
		}
	}
	return problems
}

func (r *rehearsal) block(ctx context.Context, s manual.Snippet) (err error) {
	switch {
	case s.Marked("skip"):
		return r.skip(ctx, s.Text, s.Markers["skip"])
	case s.Marked("output"):
		r.compared++
		return manual.MatchOutput(s.Text, r.printed)
	case s.Marked("file"):
		return r.stage.write(s.Markers["file"], []byte(s.Text), 0o666)
	case s.Language == "sh", s.Language == "bash":
		status, _ := strconv.Atoi(s.Markers["status"]) // 0 with no marker
		script, err := r.applyRules(ctx, s.Text)
		printed, runErr := r.run(ctx, s.Markers["in"], script, status)
		r.printed = printed
		return errors.Join(err, runErr)
	case s.Language == "yaml" && hasMarket.MatchString(s.Text) && hasTrades.MatchString(s.Text):
		return r.runOn(ctx, s, "shown.yaml", "lockstep price")
	case s.Language == "diff":
		return r.runOn(ctx, s, "shown.diff", "git apply --unidiff-zero")
	case s.Language == "go":
		return errors.New("a block of Go needs the marker file, and a command that builds it, or else skip")
	case fingerprint.MatchString(s.Text):
		return errors.New("a block with a fingerprint needs the marker output")
	case s.Language == "json":
		return json.Unmarshal([]byte(s.Text), new(any))
	}
	return nil
}

func (r *rehearsal) runOn(ctx context.Context, s manual.Snippet, name, command string) error {
	if err := r.stage.write(filepath.Join(s.Markers["in"], name), []byte(s.Text), 0o666); err != nil {
		return err
	}
	_, err := r.run(ctx, s.Markers["in"], command+" "+name, 0)
	return err
}

func (r *rehearsal) mention(ctx context.Context, s manual.Snippet) error {
	if !runnable.MatchString(s.Text) {
		return r.stage.checkFlags(ctx, s.Text)
	}
	command, err := r.applyRules(ctx, s.Text)
	if err != nil || r.done[command] {
		return err
	}
	r.done[command] = true
	_, err = r.run(ctx, "", command, 0)
	return err
}

// applyRules returns a script with some lines reduced, and some left out.
func (r *rehearsal) applyRules(ctx context.Context, script string) (kept string, err error) {
	for line := range strings.Lines(strings.ReplaceAll(script, "\\\n", "")) {
		for _, rule := range r.page.Rules {
			if !strings.Contains(line, rule.Text) {
				continue
			}
			r.used[rule] = true
			if rule.Reason == "" {
				line = strings.ReplaceAll(line, rule.Text, rule.Less)
			} else {
				line, err = "", errors.Join(err, r.skip(ctx, line, rule.Reason))
			}
		}
		kept += line
	}
	return kept, err
}

func (r *rehearsal) skip(ctx context.Context, script, reason string) error {
	r.skipped++
	fmt.Printf("%-28s skipped: %s\n", r.place, reason)
	return errors.Join(r.stage.checkFlags(ctx, script), r.stage.checkTestsExist(ctx, script))
}

func (r *rehearsal) run(ctx context.Context, folder, script string, status int) (string, error) {
	if script == "" {
		return "", nil
	}
	r.ran++
	before := r.stage.busy
	output, err := r.stage.bash(ctx, folder, script, status)
	first, _, _ := strings.Cut(script, "\n")
	fmt.Printf("%-28s %5.1f core-s  %.90s\n", r.place, (r.stage.busy - before).Seconds(), first)
	if err == nil && strings.Contains(output, "no tests to run") && !strings.Contains(script, "-bench") {
		err = fmt.Errorf("a pattern matches no test:\n%s", output)
	}
	return output, err
}
