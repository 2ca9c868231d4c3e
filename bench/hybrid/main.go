// Hybrid prints the table of long-dated misses in docs/rates-accuracy.md. Run it from the repository's root.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/job"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	simulator, err := cpu.New(cpu.Options{})
	if err != nil {
		return err
	}
	j, err := job.Load("examples/long-dated/hybrid.yaml", "")
	if err != nil {
		return err
	}
	uncorrected := j.Model.(*calibrate.LocalVolFit).Vol // which the job holds until the particles have run
	if err := j.PrepareCalibration(); err != nil {
		return err
	}
	if err := j.Finish(ctx, simulator); err != nil {
		return err
	}
	j.Options.Paths = 1 << 21
	fit := j.Model.(*calibrate.HybridFit)
	for _, name := range []string{"With the correction", "Without it"} {
		c, err := j.Calibration(ctx, simulator, true)
		if err != nil {
			return err
		}
		fmt.Print("| ", name, " |")
		for _, e := range c.Expiries {
			worst := 0.0
			for _, q := range e.Quotes {
				worst = max(worst, math.Abs(*q.RepricedVol-q.MarketVol))
			}
			fmt.Printf(" %.1f |", 1e4*worst)
		}
		fmt.Println()
		fit.Leverage = uncorrected
	}
	return nil
}
