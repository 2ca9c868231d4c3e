package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/kernelgen/kerneltest"
	"github.com/lockstep-mc/lockstep/internal/kernelgen/randprog"
)

func sourceDirectory(t *testing.T, source string) string {
	t.Helper()
	directory := t.TempDir()
	writeFile(t, directory, "primitives.go", kerneltest.Primitives)
	writeFile(t, directory, "k.go", source)
	return directory
}

func TestDumpListsAKernelAfterEveryPass(t *testing.T) {
	const source = "package kernels\n//lockstep:kernel\nfunc k(x float64) float64 { return -x }\n"
	var dump strings.Builder
	_, err := generate(compiler{dumpKernel: "k", dump: &dump}, sourceDirectory(t, source))
	require.NoError(t, err)

	heading := regexp.MustCompile(`== after (\S+)( for AVX2)?\nfunc k\n`)
	var passes []string
	for _, match := range heading.FindAllStringSubmatch(dump.String(), -1) {
		passes = append(passes, match[1])
	}
	assert.Equal(t, strings.Fields(`lower derive inline check cse deadcode splice branches
		select slack hoist-invariants sink-loads fold-loads hoist-stores unroll list-schedule regalloc`), passes)

	_, err = generate(compiler{dumpKernel: "other", dump: &dump}, sourceDirectory(t, source))
	require.ErrorContains(t, err, "no kernel other")
}

func TestTheBackEndServesAnotherMachine(t *testing.T) {
	c := compiler{verify: true}
	p, err := c.program(sourceDirectory(t, randprog.Source(0, 12, 1)))
	require.NoError(t, err)
	functions, err := c.functions(p.All(), kerneltest.NewRISC(14))
	require.NoError(t, err)

	unrolled := map[int]bool{}
	for _, f := range functions {
		unrolled[f.Unroll] = true
	}
	assert.Equal(t, map[int]bool{1: true, 2: true}, unrolled, "some loops should spill too much to be unrolled")
}
