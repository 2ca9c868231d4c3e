//go:build unix

package main

import (
	"context"
	"fmt"
	"regexp"
	"strings"
)

// These are the checks of commands that are not run.

var (
	lockstepCall = regexp.MustCompile(`(?m)(?:^|\./)lockstep ([a-z]+)\b([^#|;&\n]*)`)
	longFlag     = regexp.MustCompile(`--[a-z][a-z-]*`)
	goTestCall   = regexp.MustCompile(`(?m)^(?:LOCKSTEP_TESTS=all )?go test (?:'[^']*'|[^#|;&'\n])*`)
	chosenTests  = regexp.MustCompile(`.*-(?:run|bench) (\S+)`)
	listedTest   = regexp.MustCompile(`(?m)^(Test|Benchmark|Example)`)
)

func (s *stage) checkFlags(ctx context.Context, script string) error {
	for _, call := range lockstepCall.FindAllStringSubmatch(script, -1) {
		help, err := s.bash(ctx, "", "lockstep "+call[1]+" --help", 0)
		if err != nil {
			return err
		}
		for _, flag := range longFlag.FindAllString(call[2], -1) {
			if !regexp.MustCompile(`(?m)^ +(-\w, )?` + flag + `\s`).MatchString(help) {
				return fmt.Errorf("lockstep %s has no flag %s", call[1], flag)
			}
		}
	}
	return nil
}

// checkTestsExist has go test list what it would run, which also shows that its packages and flags are known.
func (s *stage) checkTestsExist(ctx context.Context, script string) error {
	for _, call := range goTestCall.FindAllString(script, -1) {
		chosen := chosenTests.FindStringSubmatch(call)
		if chosen == nil {
			continue
		}
		list, err := s.bash(ctx, "", strings.TrimSpace(call)+" -list "+chosen[1], 0)
		if err != nil {
			return err
		}
		if !listedTest.MatchString(list) {
			return fmt.Errorf("%s matches no test", chosen[1])
		}
	}
	return nil
}
