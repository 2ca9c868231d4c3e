// Command timer prices jobs for python/assets.py, on one thread. It reads a job in JSON from each line, and answers with a
// line that has its first trade's price. The time leaves out reading the job and fitting its models, as that of a peer does.
package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"log"
	"os"
	"runtime"
	"syscall"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
)

type answer struct {
	Price   float64 `json:"price"`
	StdErr  float64 `json:"stderr"`
	Seconds float64 `json:"seconds"`
}

func main() {
	lines, answers := bufio.NewScanner(os.Stdin), json.NewEncoder(os.Stdout)
	lines.Buffer(nil, 1<<24)
	for lines.Scan() {
		a, err := price(lines.Bytes())
		if err == nil {
			err = answers.Encode(a)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	if err := lines.Err(); err != nil {
		log.Fatal(err)
	}
}

func price(job []byte) (answer, error) {
	simulator, errCPU := cpu.New(cpu.Options{Threads: 1})
	r, _, err := run.Open("job.json", spec.Overrides{Files: map[string][]byte{"job.json": job}})
	if err := cmp.Or(errCPU, err); err != nil {
		return answer{}, err
	}
	runtime.GC() // of what the fits have left
	start := processorSeconds()
	prices, err := r.Price(context.Background(), simulator)
	if err != nil {
		return answer{}, err
	}
	first := prices.Trades[0].Price
	return answer{first.Value, first.StdErr, processorSeconds() - start}, first.Err
}

func processorSeconds() float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
