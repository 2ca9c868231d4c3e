// Hybrid prints the table of long-dated misses in docs/rates-accuracy.md. Run it from the repository's root.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/cpu"
	"github.com/lockstep-mc/lockstep/internal/run"
	"github.com/lockstep-mc/lockstep/internal/spec"
)

func main() {
	if err := printMisses(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func printMisses(ctx context.Context) error {
	simulator, err := cpu.New(cpu.Options{})
	if err != nil {
		return err
	}
	paths := []spec.Setting{{Key: "paths", Value: "2097152"}}
	r, _, err := run.Open("examples/long-dated/hybrid.yaml", spec.Overrides{Purpose: spec.Calibration, Settings: paths})
	if err != nil {
		return err
	}
	u, err := r.ForCalibration("")
	if err != nil {
		return err
	}
	for _, name := range []string{"With the correction", "Without it"} {
		c, err := r.Calibrate(ctx, simulator, u, true)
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
		u.Fit.Model.(*calibrate.HybridFit).Leverage = u.Fit.LocalVol
	}
	return nil
}
