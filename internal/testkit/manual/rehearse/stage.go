//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// patience ends a command that waits for ever, such as a server that was not sent to the background.
const patience = 10 * time.Minute

// stage is a scratch copy of the working tree, and the processes that run in it.
type stage struct {
	folder      string
	files       []string
	environment []string
	groups      []int         // of processes that a script has left behind
	busy        time.Duration // of the processor, in all scripts so far
}

func newStage() (*stage, error) {
	files, err := exec.Command("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").Output()
	if err != nil {
		return nil, fmt.Errorf("git ls-files: %w", err)
	}
	flags, err := exec.Command("go", "env", "GOFLAGS").Output()
	if err != nil {
		return nil, fmt.Errorf("go env: %w", err)
	}
	folder, err := os.MkdirTemp("", "lockstep-docs-")
	if err != nil {
		return nil, err
	}
	installed, built := filepath.Join(folder, "installed"), filepath.Join(folder, "built")
	return &stage{folder: folder, files: strings.Split(strings.TrimSuffix(string(files), "\x00"), "\x00"), environment: append(os.Environ(),
		"GOBIN="+installed, "PATH="+installed+":"+built+":"+os.Getenv("PATH"),
		"GOFLAGS="+strings.TrimSpace(string(flags))+" -trimpath", // so that the build cache serves every copy
	)}, nil
}

func (s *stage) path(name string) string { return filepath.Join(s.folder, "lockstep", name) }

func (s *stage) buildLockstep(ctx context.Context) error {
	if err := s.reset(); err != nil {
		return err
	}
	_, err := s.bash(ctx, "", "go build -o ../built/ ./cmd/lockstep", 0)
	return err
}

func (s *stage) stopProcesses() {
	for _, group := range s.groups {
		_ = syscall.Kill(-group, syscall.SIGKILL) // it may have ended since
	}
	s.groups = nil
}

func (s *stage) remove() error {
	s.stopProcesses()
	return os.RemoveAll(s.folder)
}

// reset undoes all that a page has done. The copy is a repository, for the commands that need one.
func (s *stage) reset() error {
	s.stopProcesses()
	if err := errors.Join(os.RemoveAll(s.path("")), os.RemoveAll(s.path("../installed"))); err != nil {
		return err
	}
	for _, name := range s.files {
		info, err := os.Stat(name)
		if errors.Is(err, fs.ErrNotExist) { // deleted, and not yet committed
			continue
		}
		data, readErr := os.ReadFile(name)
		if err = errors.Join(err, readErr); err == nil {
			err = s.write(name, data, info.Mode())
		}
		if err != nil {
			return err
		}
	}
	const commit = "git init -q && git add -A && git -c user.name=docs -c user.email= -c commit.gpgsign=false commit -qm copy"
	_, err := s.bash(context.Background(), "", commit, 0)
	return err
}

func (s *stage) write(name string, data []byte, mode fs.FileMode) error {
	if err := os.MkdirAll(filepath.Dir(s.path(name)), 0o777); err != nil {
		return err
	}
	return os.WriteFile(s.path(name), data, mode)
}

// bash returns both of a script's streams. They go to a file, since a background process would hold a pipe open.
func (s *stage) bash(ctx context.Context, folder, script string, wantStatus int) (string, error) {
	log, err := os.CreateTemp(s.folder, "log-")
	if err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	c := exec.CommandContext(ctx, "bash", "-euo", "pipefail", "-c", script)
	c.Dir, c.Stdout, c.Stderr, c.SysProcAttr = s.path(folder), log, log, &syscall.SysProcAttr{Setpgid: true}
	c.Env = slices.Concat(s.environment, []string{"PWD=" + c.Dir})
	if err := c.Run(); c.ProcessState == nil {
		return "", errors.Join(err, log.Close())
	}
	s.busy += c.ProcessState.UserTime() + c.ProcessState.SystemTime()
	if syscall.Kill(-c.Process.Pid, 0) == nil {
		s.groups = append(s.groups, c.Process.Pid)
	}
	output, err := os.ReadFile(log.Name())
	if status := c.ProcessState.ExitCode(); status != wantStatus {
		err = fmt.Errorf("exit status %d, not %d, from\n%s\n%s", status, wantStatus, strings.TrimSpace(script), output)
	}
	return string(output), errors.Join(err, log.Close())
}
