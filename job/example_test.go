package job_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/errkind"
	"github.com/lockstep-mc/lockstep/job"
	"github.com/lockstep-mc/lockstep/pricing"
)

func Example() {
	folder, err := os.MkdirTemp("", "job")
	if err != nil {
		log.Fatal(err)
	}
	path := filepath.Join(folder, "job.yaml")
	err = os.WriteFile(path, []byte(`
market: {spot: 100, domestic: 5%}
model: {type: black-scholes, vol: 20%}
trades:
  - {id: call, type: vanilla, option: call, strike: 100, expiry: 1}
  - {id: slip, type: vanilla, option: call, strike: abc, expiry: 1}
`), 0o600)
	if err != nil {
		log.Fatal(err)
	}

	j, err := job.Load(path, job.Options{Greeks: []pricing.Greek{pricing.Delta}, Simulation: map[string]string{"sampler": "sobol"}})
	if err != nil {
		log.Fatal(err)
	}
	simulator, err := cpu.New(cpu.Options{})
	if err != nil {
		log.Fatal(err)
	}
	results, err := j.Run(context.Background(), simulator)
	if err != nil {
		log.Fatal(err)
	}
	for _, t := range results.Trades {
		if t.Price.Err != nil {
			at := errkind.PlaceOf(t.Price.Err)
			fmt.Printf("%s: see %s on line %d\n", t.ID, at.Field, at.Line)
			continue
		}
		fmt.Printf("%s: %.2f, delta %.2f\n", t.ID, t.Price.Value, t.Greeks[pricing.Delta].Value)
	}
	_ = os.RemoveAll(folder)
	// Output:
	// call: 10.45, delta 0.64
	// slip: see strike on line 6
}
