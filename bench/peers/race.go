package main

import (
	"fmt"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/verify/workload"
)

// The units of work that a table times.
const (
	perPathStep = "path-step"
	toTarget    = "0.1% error"
	wholeJob    = "job"
)

// table is one comparison.
type table struct {
	Workload string   `json:"workload"`
	Unit     string   `json:"unit"`
	Notes    []string `json:"notes"`
	Rows     []*row   `json:"rows"`
}

// row is one contender with one setting. Its times are medians, in seconds for the table's unit.
type row struct {
	Contender string  `json:"contender"`
	Setting   string  `json:"setting"`
	Result    string  `json:"result"`
	OneCore   float64 `json:"one_core_seconds"`
	AllCores  float64 `json:"all_cores_seconds"`
	Rounds    int     `json:"rounds"`
	// Aside keeps a row out of the targets and the chart, since it is not at the accuracy of the others.
	Aside bool `json:"aside,omitempty"`

	// run does some work on some cores, and fails if the result is wrong.
	run func(cores int) (outcome, error)
	// units says how many of the table's units one of those runs did. It sees them all, to judge their error.
	units func(cores int, runs []outcome) float64
	// conclude, if set, checks the runs on all cores together, and gives the Result.
	conclude func(pooled outcome) (string, error)
}

// oneForEachCore suits work that cannot be split, of which each core does a copy.
func oneForEachCore(cores int, _ []outcome) float64 { return float64(cores) }

func justOne(int, []outcome) float64 { return 1 }

func (t *table) note(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// roundsFor gives long runs fewer rounds, since they average the machine's noise by themselves.
func roundsFor(seconds float64) int {
	switch {
	case seconds > 5:
		return 1
	case seconds > 0.5:
		return 3
	}
	return 5
}

// race lets a table's rows take turns, on one core and on all.
func (l *lab) race(t *table) error {
	coreCounts := [2]int{1, l.cores}
	runs := make([][2][]outcome, len(t.Rows))
	for round := range effort(l, roundsFor(0), 1) {
		for mode, cores := range coreCounts {
			if err := l.use(cores); err != nil {
				return err
			}
			for i, r := range t.Rows {
				if round > 0 && (r.Aside || round >= roundsFor(runs[i][0][0].Seconds)) {
					continue
				}
				o, err := r.run(cores)
				if err != nil {
					return fmt.Errorf("%s, %s: %w", r.Contender, r.Setting, err)
				}
				runs[i][mode] = append(runs[i][mode], o)
			}
		}
	}
	for i, r := range t.Rows {
		r.Rounds, r.OneCore, r.AllCores = len(runs[i][0]), r.secondsPerUnit(1, runs[i][0]), r.secondsPerUnit(l.cores, runs[i][1])
		if r.conclude != nil {
			var err error
			r.Result, err = r.conclude(pool(runs[i][1]))
			if err != nil {
				return fmt.Errorf("%s, %s: %w", r.Contender, r.Setting, err)
			}
		}
	}
	t.noteCrowding(l.cores)
	return nil
}

// noteCrowding warns if the peers' independent processes did not scale, which only the machine can cause.
func (t *table) noteCrowding(cores int) {
	var gains []float64
	for _, r := range t.Rows {
		if !strings.HasPrefix(r.Contender, lockstep) {
			gains = append(gains, r.OneCore/r.AllCores)
		}
	}
	if len(gains) > 0 && workload.Median(gains) < 0.75*float64(cores) {
		t.note("**The machine was busy, or its cores are not independent**: %d of them made the peers %.1f times as fast as one.",
			cores, workload.Median(gains))
	}
}

func (r *row) secondsPerUnit(cores int, runs []outcome) float64 {
	var seconds []float64
	for _, o := range runs {
		seconds = append(seconds, o.Seconds)
	}
	return workload.Median(seconds) / r.units(cores, runs)
}
