package workload

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lockstep-mc/lockstep/internal/engine/param"
	"github.com/lockstep-mc/lockstep/sim"
)

// The limits on the paths are those of the Greeks and of the particles.
const (
	FewestPaths = 1024
	MostPaths   = param.MostParticles
)

// Measurement is one workload on one backend.
type Measurement struct {
	Workload           string    `json:"workload"`
	Backend            string    `json:"backend"`
	Paths              int64     `json:"paths"`
	Steps              int       `json:"steps,omitempty"`
	Seconds            []float64 `json:"seconds"`
	MedianSeconds      float64   `json:"median_seconds"`
	PathStepsPerSecond float64   `json:"path_steps_per_second,omitempty"`
	Fingerprint        string    `json:"fingerprint"`
}

// Measure times a workload count times on each simulator. They take turns, so that a busy machine slows all alike.
func (w Workload) Measure(ctx context.Context, ms *Models, simulators []sim.Simulator, paths int64, count int) ([]Measurement, error) {
	job, err := w.Prepare(ctx, ms, paths)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", w.Name, err)
	}
	measured := make([]Measurement, len(simulators))
	for round := range count {
		for i, s := range simulators {
			start := time.Now()
			figures, err := job.Run(ctx, s)
			seconds := time.Since(start).Seconds()
			if err != nil {
				return nil, fmt.Errorf("%s on %s: %w", w.Name, s.Name(), err)
			}
			m, bits := &measured[i], fingerprint(figures)
			if round == 0 {
				*m = Measurement{Workload: w.Name, Backend: s.Name(), Paths: paths, Steps: job.Steps, Fingerprint: bits}
			} else if bits != m.Fingerprint {
				return nil, fmt.Errorf("%s on %s: the fingerprint was %s, and then %s", w.Name, s.Name(), m.Fingerprint, bits)
			}
			m.Seconds = append(m.Seconds, seconds)
			m.MedianSeconds = Median(m.Seconds)
			if m.MedianSeconds > 0 { // a coarse clock may not have moved
				m.PathStepsPerSecond = float64(paths) * float64(job.Steps) / m.MedianSeconds
			}
		}
	}
	return measured, nil
}

// SameBits reports the first workload on which two backends' fingerprints differ.
func SameBits(measured []Measurement) error {
	first := map[string]Measurement{}
	for _, m := range measured {
		if other, seen := first[m.Workload]; !seen {
			first[m.Workload] = m
		} else if other.Fingerprint != m.Fingerprint {
			return fmt.Errorf("%s: the fingerprint is %s on %s, and %s on %s",
				m.Workload, other.Fingerprint, other.Backend, m.Fingerprint, m.Backend)
		}
	}
	return nil
}

// Median is that of at least one number.
func Median(x []float64) float64 {
	sorted := slices.Sorted(slices.Values(x))
	return (sorted[(len(x)-1)/2] + sorted[len(x)/2]) / 2
}

func fingerprint(figures []float64) string {
	var words []byte
	for _, x := range figures {
		words = binary.BigEndian.AppendUint64(words, math.Float64bits(x))
	}
	hash := sha256.Sum256(words)
	return hex.EncodeToString(hash[:8])
}
