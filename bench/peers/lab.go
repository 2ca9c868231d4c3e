package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/verify/workload"
	"github.com/lockstep-mc/lockstep/sim"
)

// lab is what the contests share.
type lab struct {
	settings
	home        string // this package's folder
	inputs      string // a temporary folder, in which the workers run
	interpreter string // the virtual environment's
	cpus        []int
	workers     []*worker // one on each of the cpus
	fastest     sim.Simulator
	models      *workload.Models
	seeds       uint64
}

func openLab(ctx context.Context, s settings) (l *lab, err error) {
	l = &lab{settings: s}
	l.cpus, err = allowedCPUs()
	if err != nil {
		return nil, err
	}
	if s.cores < 0 || s.cores > len(l.cpus) {
		return nil, fmt.Errorf("-cores: %d is not from 1 to %d", s.cores, len(l.cpus))
	}
	l.cores = cmp.Or(s.cores, min(len(l.cpus), mostCores))
	l.cpus = l.cpus[len(l.cpus)-l.cores:] // the first core takes the most interrupts
	home, err := output(exec.CommandContext(ctx, "go", "list", "-f", "{{.Dir}}", "github.com/lockstep-mc/lockstep/bench/peers"))
	if err != nil {
		return nil, fmt.Errorf("run this in a clone of Lockstep: %w", err)
	}
	l.home = home
	l.interpreter, err = installPeers(ctx, l.home, s.python)
	if err != nil {
		return nil, err
	}
	l.fastest, err = cpu.New(cpu.Options{Threads: l.cores})
	if err != nil {
		return nil, err
	}
	l.models = workload.NewModels(l.fastest, 0)
	l.inputs, err = os.MkdirTemp("", "lockstep-peers")
	if err != nil {
		return nil, err
	}
	if err = cmp.Or(l.exportTrades(), l.restartWorkers(ctx)); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

func (l *lab) restartWorkers(ctx context.Context) error {
	l.stopWorkers()
	for i := range l.cpus {
		if err := confine(l.cpus[len(l.cpus)-1-i:][:1]); err != nil {
			return err
		}
		w, err := startWorker(l.script(ctx, "worker.py"))
		if err != nil {
			return err
		}
		l.workers = append(l.workers, w)
	}
	return l.use(l.cores)
}

// use confines this process, and those that it then starts, to the cores of the first workers.
func (l *lab) use(cores int) error { return confine(l.cpus[len(l.cpus)-cores:]) }

func (l *lab) script(ctx context.Context, name string, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, l.interpreter, append([]string{filepath.Join(l.home, "python", name)}, args...)...)
	command.Dir = l.inputs
	return command
}

func (l *lab) stopWorkers() {
	for _, w := range l.workers {
		w.stop()
	}
	l.workers = nil
}

func (l *lab) close() {
	l.stopWorkers()
	_ = os.RemoveAll(l.inputs) // it is temporary in any case
}

// newSeed gives each run random numbers of its own.
func (l *lab) newSeed() uint64 {
	l.seeds++
	return l.seeds
}

func (l *lab) newSeeds(count int) (seeds []uint64) {
	for range count {
		seeds = append(seeds, l.newSeed())
	}
	return seeds
}

// effort picks an amount for a full run or for a smoke run.
func effort[T any](l *lab, full, quick T) T {
	if l.quick {
		return quick
	}
	return full
}

// output runs a command, and puts its complaints in the error.
func output(command *exec.Cmd) (string, error) {
	var complaints strings.Builder
	command.Stderr = &complaints
	text, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", command, err, &complaints)
	}
	return strings.TrimSpace(string(text)), nil
}
