package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os/exec"
	"strings"
)

// request is python/inputs.py's Request. Its engine is a module and a function.
type request struct {
	Engine  string `json:"engine"`
	Model   string `json:"model,omitempty"`
	Scheme  string `json:"scheme,omitempty"`
	Steps   int    `json:"steps,omitempty"`
	Paths   int    `json:"paths,omitempty"`
	Seed    uint64 `json:"seed,omitempty"`
	Greeks  bool   `json:"greeks,omitempty"`
	Setting []int  `json:"setting,omitempty"`
	Trades  []int  `json:"trades,omitempty"`
}

// worker is a Python process that keeps what it has compiled.
type worker struct {
	command    *exec.Cmd
	requests   io.Writer
	replies    *json.Decoder
	complaints strings.Builder
}

func startWorker(command *exec.Cmd) (*worker, error) {
	w := &worker{command: command}
	command.Stderr = &w.complaints
	requests, err := command.StdinPipe()
	if err != nil {
		return nil, err
	}
	replies, err := command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	w.requests, w.replies = requests, json.NewDecoder(replies)
	return w, command.Start()
}

func (w *worker) ask(r request) (o outcome, err error) {
	if err = json.NewEncoder(w.requests).Encode(r); err == nil {
		err = w.replies.Decode(&o)
	}
	if err != nil {
		w.stop()
		return o, fmt.Errorf("%s: %w\n%s", r.Engine, err, &w.complaints)
	}
	return o, nil
}

func (w *worker) stop() {
	_ = w.command.Process.Kill() // it may have ended already
	_ = w.command.Wait()
}

// askEach gives the request to the worker on each of some cores, with a seed of its own.
func (l *lab) askEach(r request, cores int) (outcome, error) {
	seeds := l.newSeeds(cores)
	return onEachCore(cores, func(core int) (outcome, error) {
		own := r
		own.Seed = seeds[core]
		return l.workers[core].ask(own)
	})
}

// askAll shares requests that are not timed among the workers.
func (l *lab) askAll(requests []request) ([]outcome, error) {
	outcomes, queue := make([]outcome, len(requests)), make(chan int, len(requests))
	for i := range requests {
		queue <- i
	}
	close(queue)
	_, err := onEachCore(l.cores, func(core int) (_ outcome, err error) {
		for i := range queue {
			outcomes[i], err = l.workers[core].ask(requests[i])
			if err != nil {
				break
			}
		}
		return outcome{}, err
	})
	return outcomes, err
}
