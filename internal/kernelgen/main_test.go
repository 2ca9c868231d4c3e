package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	const directory = "../../kernels"
	files, err := generate(compiler{verify: true}, directory)
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for name, want := range files {
		got, err := os.ReadFile(filepath.Join(directory, name))
		require.NoError(t, err)
		if string(got) != want {
			t.Errorf("%s is out of date: run go generate ./kernels", name)
		}
	}
}

func TestCodeOutsideTheSubsetIsRefusedWithItsLine(t *testing.T) {
	for _, c := range []struct{ body, reason string }{
		{"return x*y + 1", "may fuse"},
		{"p := x * y; return 1 - p", "may fuse"},
		{"return product(x, y) + x", "may fuse"},
		{"return x/2 + y", "may fuse"},
		{"if x > 0 { x = y }; return x", "must end by returning"},
		{"if x > 0 { return x } else { return y }", "outside the subset"},
		{"for range 2 { if x > 0 { return x } }; return y", "outside the subset"},
		{"for i := 0; i < 3; i++ { x = y }; return x", "outside the subset"},
		{"for range int(y) { x = y }; return x", "constant N"},
		{"x += y; return x", "write the operation out"},
		{"return min(x, y)", "its own package"},
		{"return float64(float32(x))", "conversion"},
		{"return x + global", "not an assigned local"},
		{"global = x; return x", "local variable"},
		{"return k(x, y)", "recursion"},
		{"one := 1.0; if one > 0 { return x }; return y", "must differ by path"},
	} {
		t.Run(c.body, func(t *testing.T) {
			source := "package kernels\nvar global float64\nfunc product(a, b float64) float64 { return a * b }\n" +
				"//lockstep:kernel\nfunc k(x, y float64) float64 { " + c.body + " }\n"
			_, err := generate(compiler{verify: true}, sourceDirectory(t, source))
			require.ErrorContains(t, err, c.reason)
			require.ErrorContains(t, err, "k.go:5:")
		})
	}
}
