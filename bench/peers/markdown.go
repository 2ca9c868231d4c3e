package main

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

var unitTitles = map[string]string{perPathStep: "path-steps a second", toTarget: "time to an error of 0.1%", wholeJob: "time"}

func (r *report) markdown() string {
	var versions []string
	for _, name := range slices.Sorted(maps.Keys(r.Versions)) {
		versions = append(versions, name+" "+r.Versions[name])
	}
	lines := []string{"# Lockstep beside its peers", "",
		fmt.Sprintf("%s, on %d cores of %s, %s/%s.", r.Date, r.Cores, r.Hardware.CPU, r.Hardware.OS, r.Hardware.Arch),
		strings.Join(versions, "; ") + ".", "",
		"A ratio is the row's time over that of Lockstep's fastest simulation, on one core. One in bold beats it."}
	if r.Quick {
		lines = append(lines, "", "**This is a smoke run, and its figures mean little.**")
	}
	for _, failure := range r.Failures {
		lines = append(lines, "", "**FAILED**, and left out: "+failure)
	}
	for _, t := range r.Tables {
		lines = append(lines, t.markdown(r.Cores)...)
	}
	lines = append(lines, "", "## Targets", "",
		"Each ratio is the peer's time over Lockstep's, each at its best setting. One core decides.", "",
		fmt.Sprintf("| Workload | Measure | Against | Backend | Its setting | Target | One core | %d cores | |", r.Cores),
		"|---|---|---|---|---|--:|--:|--:|---|")
	for _, v := range r.Verdicts {
		lines = append(lines, cells(v.Workload, unitTitles[v.Unit], v.Against, v.Backend, v.Setting,
			rounded(v.Target), rounded(v.OneCore), rounded(v.AllCores), v.Status))
	}
	return strings.Join(lines, "\n") + "\n"
}

func (t *table) markdown(cores int) []string {
	lines := []string{"", fmt.Sprintf("## %s: %s", t.Workload, unitTitles[t.Unit]), "",
		fmt.Sprintf("| Contender | Setting | One core | %d cores | Ratio | Result |", cores), "|---|---|--:|--:|--:|---|"}
	ours := t.fastest(lockstep+"avx512", lockstep+"avx2", lockstep+"go")
	for _, r := range t.Rows {
		ratio := ""
		if ours != nil {
			ratio = rounded(r.OneCore / ours.OneCore)
			if r.OneCore < ours.OneCore && !r.Aside {
				ratio = "**" + ratio + "**"
			}
		}
		setting := r.Setting
		if r.Aside {
			setting += " (in no target)"
		}
		lines = append(lines, cells(r.Contender, setting, t.show(r.OneCore), t.show(r.AllCores), ratio, r.Result))
	}
	if len(t.Notes) > 0 {
		lines = append(lines, "", strings.Join(t.Notes, "\n"))
	}
	return lines
}

func (t *table) show(seconds float64) string {
	switch {
	case t.Unit == perPathStep:
		return fmt.Sprintf("%s M (%s ns)", rounded(1e-6/seconds), rounded(1e9*seconds))
	case seconds < 1:
		return rounded(1e3*seconds) + " ms"
	}
	return rounded(seconds) + " s"
}

func cells(texts ...string) string { return "| " + strings.Join(texts, " | ") + " |" }

// rounded gives three digits with no exponent, and nothing for zero.
func rounded(x float64) string {
	if x == 0 {
		return ""
	}
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64) // it parses what it has just printed
	return strconv.FormatFloat(short, 'f', -1, 64)
}
