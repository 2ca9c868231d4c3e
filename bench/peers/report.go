package main

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/lockstep-mc/lockstep/internal/verify/workload"
	"github.com/lockstep-mc/lockstep/pricing"
)

type report struct {
	Date     string            `json:"date"`
	Quick    bool              `json:"quick"`
	Hardware workload.Hardware `json:"hardware"`
	Cores    int               `json:"cores_used"`
	Versions map[string]string `json:"versions"`
	Failures []string          `json:"failures,omitempty"`
	Tables   []*table          `json:"tables"`
	Verdicts []verdict         `json:"targets"`
}

func newReport(ctx context.Context, l *lab) (*report, error) {
	r := &report{Date: time.Now().Format(time.DateOnly), Quick: l.quick, Hardware: workload.ThisMachine(), Cores: l.cores}
	r.Versions = map[string]string{"Lockstep engine": pricing.EngineVersion(), "Go": strings.TrimPrefix(runtime.Version(), "go")}
	// A clone may be without git, and a machine without a C compiler.
	if commit, err := output(exec.CommandContext(ctx, "git", "-C", l.home, "describe", "--always", "--dirty")); err == nil {
		r.Versions["Lockstep commit"] = commit
	}
	if compiler, err := output(exec.CommandContext(ctx, "cc", "--version")); err == nil {
		r.Versions["C"], _, _ = strings.Cut(compiler, "\n")
	}
	installed, err := output(l.script(ctx, "versions.py"))
	if err != nil {
		return nil, err
	}
	return r, json.Unmarshal([]byte(installed), &r.Versions)
}

// save writes the files that the flags name.
func (r *report) save(ctx context.Context, l *lab) error {
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	if l.json != "" {
		if err := os.WriteFile(l.json, append(text, '\n'), 0o644); err != nil {
			return err
		}
	}
	if l.chart == "" || r.Tables == nil {
		return nil
	}
	chart, err := filepath.Abs(l.chart)
	if err != nil {
		return err
	}
	draw := l.script(ctx, "chart.py", chart)
	draw.Stdin = strings.NewReader(string(text))
	_, err = output(draw)
	return err
}
