// Package selftest checks a backend's bits and measures its speed, for lockstep selftest.
package selftest

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/lockstep-mc/lockstep/internal/engine/abi"
	"github.com/lockstep-mc/lockstep/internal/verify/identity"
	"github.com/lockstep-mc/lockstep/internal/verify/probe"
	"github.com/lockstep-mc/lockstep/kernels"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
	"github.com/lockstep-mc/lockstep/pricing"
	"github.com/lockstep-mc/lockstep/sim"
)

// Run returns what agreed, and the throughput.
func Run(ctx context.Context, s sim.Simulator) (string, error) {
	// A GPU has been through the same probes when it was opened.
	if set := kernels.For(abi.Target(s.Name())); set != nil {
		if err := probe.Kernels(probe.OnHost(set)); err != nil {
			return "", err
		}
		if err := probe.Walks(ctx, s); err != nil {
			return "", err
		}
	}
	known := identity.Known()
	answers, err := identity.Answers(ctx, s, len(known))
	if err != nil {
		return "", err
	}
	for i, line := range known {
		if answers[i] != line {
			return "", fmt.Errorf("it gives %q for the known answer %q", answers[i], line)
		}
	}

	summary := fmt.Sprintf("%d kernels and %d known answers agree", len(probe.Names()), len(known)-1)
	var speeds []string
	for _, m := range []struct {
		name string
		models.Model
	}{
		{"Black-Scholes", models.BlackScholes{Vol: 0.1}},
		{"Heston", models.Heston{V0: 0.01, Kappa: 1.5, Theta: 0.01, Xi: 0.3, Rho: -0.3}},
		{"SABR", models.SABR{Alpha: 0.1, Beta: 0.5, Rho: -0.2, Nu: 0.6}},
	} {
		speed, err := throughput(ctx, s, m.Model)
		if err != nil {
			return "", err
		}
		speeds = append(speeds, fmt.Sprintf("%s %.1f", m.name, speed/1e6))
	}
	return summary + "; million path-steps a second: " + strings.Join(speeds, ", "), nil
}

// throughput prices a continuous barrier on more and more paths, until the run is long enough to time.
func throughput(ctx context.Context, s sim.Simulator, model models.Model) (float64, error) {
	const steps = 256
	option := pricing.KnockOut{Option: market.Call, Strike: 1, Expiry: 1, Barrier: pricing.Up(1.2)}
	book := pricing.Book{Market: market.Market{Spot: 1}, Model: model, Trades: []pricing.Trade{{Notional: 1, Product: option}}}
	for paths := int64(256); ; paths *= 4 {
		start := time.Now()
		if _, err := pricing.Price(ctx, s, book, pricing.Options{Paths: paths, StepsPerYear: steps}); err != nil {
			return 0, err
		}
		if seconds := time.Since(start).Seconds(); seconds > 0.1 {
			return float64(paths) * steps / seconds, nil
		}
	}
}
