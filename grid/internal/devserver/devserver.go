// Package devserver runs Temporal's development server on loopback, for trying the grid and for its tests.
package devserver

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"go.temporal.io/sdk/client"
)

const cliVersion = "1.7.0"

// Find returns the temporal command on the PATH, or else one that micromamba installs in the user's cache.
func Find(ctx context.Context, say func(line string)) (string, error) {
	if path, err := exec.LookPath("temporal"); err == nil {
		return path, nil
	}
	cache, noCache := os.UserCacheDir()
	folder := filepath.Join(cache, "lockstep", "temporalio-cli-"+cliVersion)
	path := filepath.Join(folder, "bin", "temporal")
	if _, err := exec.LookPath(path); err == nil && noCache == nil {
		return path, nil
	}
	if _, err := exec.LookPath("micromamba"); err != nil || noCache != nil {
		return "", errors.New("the temporal command is not on the PATH; install Temporal's CLI (https://docs.temporal.io/cli/setup-cli), " +
			"as by brew install temporal or conda install -c conda-forge temporalio-cli")
	}
	say("installing Temporal's CLI from conda-forge in " + folder)
	install := exec.CommandContext(ctx, "micromamba", "create", "--yes", "--quiet", "--prefix", folder,
		"--override-channels", "-c", "conda-forge", "temporalio-cli="+cliVersion)
	if output, err := install.CombinedOutput(); err != nil {
		return "", fmt.Errorf("micromamba: %w: %s", err, bytes.TrimSpace(output))
	}
	return path, nil
}

// Server keeps its data in memory.
type Server struct {
	Address string
	process *exec.Cmd
	ended   chan struct{}
}

// Start returns once the server answers, on a port that was free. The flags are for temporal server start-dev.
func Start(ctx context.Context, temporal string, flags ...string) (*Server, error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &Server{Address: free.Addr().String(), ended: make(chan struct{})}
	host, port, _ := net.SplitHostPort(s.Address)
	var output strings.Builder
	args := []string{"server", "start-dev", "--headless", "--ip", host, "--port", port, "--log-level", "error"}
	s.process = exec.Command(temporal, append(args, flags...)...)
	s.process.Stdout, s.process.Stderr = &output, &output
	if err := errors.Join(free.Close(), s.process.Start()); err != nil {
		return nil, err
	}
	go func() {
		_ = s.process.Wait() // it is killed, or its output says why
		close(s.ended)
	}()
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	for !s.answers(ctx) {
		select {
		case <-time.After(50 * time.Millisecond):
		case <-s.ended:
			return nil, fmt.Errorf("the Temporal server ended: %s", strings.TrimSpace(output.String()))
		case <-ctx.Done():
			s.Stop()
			return nil, fmt.Errorf("the Temporal server did not start: %w", ctx.Err())
		}
	}
	return s, nil
}

// Dial returns a client that logs nothing.
func (s *Server) Dial(ctx context.Context) (client.Client, error) {
	return client.DialContext(ctx, client.Options{HostPort: s.Address, Logger: slog.New(slog.DiscardHandler)})
}

func (s *Server) answers(ctx context.Context) bool {
	c, err := s.Dial(ctx)
	if err != nil {
		return false
	}
	defer c.Close()
	_, err = c.DescribeTaskQueue(ctx, "ready", 0) // which needs the namespace, and more of the server than its front
	return err == nil
}

// Stop kills it.
func (s *Server) Stop() {
	_ = s.process.Process.Kill() // it may have ended
	<-s.ended
}

// ProcessorTime is what a server that has been stopped used in its life.
func (s *Server) ProcessorTime() time.Duration {
	return s.process.ProcessState.UserTime() + s.process.ProcessState.SystemTime()
}
