//go:build !cuda

package command

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/cli/starter"
	"github.com/lockstep-mc/lockstep/internal/spec"
)

func TestEachStarterLoadsInAFolderOfItsOwnWithTheExamplesTables(t *testing.T) {
	tables := func(path string) (all []string) {
		j, err := spec.Read(path, spec.Overrides{})
		require.NoError(t, err)
		for name, data := range j.Files {
			if filepath.Ext(name) != ".yaml" {
				all = append(all, string(data))
			}
		}
		return all
	}
	for _, e := range starter.Examples {
		folder := filepath.Join(t.TempDir(), "new", "book")
		lockstep(t, 0, "init", folder, "--example", e.Name)
		assert.ElementsMatch(t, tables("../../../examples/"+e.Job), tables(filepath.Join(folder, "job.yaml")), e.Name)
	}
}

func TestTheStarterPricesWithNoWarningAndSoDoItsCommentedLines(t *testing.T) {
	check.Heavy(t)
	t.Chdir(t.TempDir())
	stdout, _ := lockstep(t, 0, "init")
	assert.Contains(t, stdout, "Next: lockstep price job.yaml\n")
	_, stderr := lockstep(t, 0, "price", "job.yaml", "--backend", "cpu", "--paths", "16384")
	assert.Empty(t, stderr)

	text, err := os.ReadFile("job.yaml")
	require.NoError(t, err)
	text = regexp.MustCompile(`(?m)^( *)# ([a-z_]+: )`).ReplaceAll(text, []byte("$1$2"))
	require.NoError(t, os.WriteFile("job.yaml", text, 0o600))
	stdout, _ = lockstep(t, 0, "price", "job.yaml", "--paths", "16384")
	assert.Contains(t, stdout, "total")
	assert.Contains(t, stdout, "domestic 25bp")
}

func TestEveryWrittenJobNamesASchemaThatIsThere(t *testing.T) {
	folder := t.TempDir()
	lockstep(t, 0, "init", folder, "--example", "all")
	lockstep(t, 0, "init", filepath.Join(folder, "mine"))
	want, _ := lockstep(t, 0, "schema")
	sources, err := filepath.Glob("../../../examples/*/*.yaml")
	require.NoError(t, err)
	for _, source := range append(sources, "mine/job.yaml") {
		path := filepath.Join(folder, strings.TrimPrefix(filepath.ToSlash(source), "../../../examples/"))
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		first, _, _ := strings.Cut(string(text), "\n")
		got, err := os.ReadFile(filepath.Join(filepath.Dir(path), strings.TrimPrefix(first, "# yaml-language-server: $schema=")))
		require.NoError(t, err)
		assert.JSONEq(t, want, string(got))
	}
}

func TestInitWritesNothingIfAnythingIsInTheWay(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("quotes.csv", []byte("mine"), 0o600))
	for want, args := range map[string][]string{
		"quotes.csv exists, so nothing was written": {},
		"quotes.csv is a file, and not a folder":    {"quotes.csv"},
		"the folder's name is empty":                {""},
		"takes one folder":                          {"a", "b"},
		`"hestn" is not one of starter, black-`:     {"a", "--example", "hestn"},
	} {
		_, stderr := lockstep(t, 2, append([]string{"init"}, args...)...)
		assert.Contains(t, stderr, want)
	}
	left, err := filepath.Glob("*")
	require.NoError(t, err)
	assert.Equal(t, []string{"quotes.csv"}, left)
	kept, err := os.ReadFile("quotes.csv")
	require.NoError(t, err)
	assert.Equal(t, "mine", string(kept))
}

func TestTheNextCommandCanBePasted(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the quoting is that of a Unix shell")
	}
	for path, want := range map[string]string{"a/job.yaml": "a/job.yaml", "-a/j": "./-a/j", "Jo's $book/j": `'Jo'\''s $book/j'`} {
		assert.Equal(t, want, asArgument(path))
	}
}

func TestHelpNamesOnlyFilesThatInitWrites(t *testing.T) {
	t.Chdir(t.TempDir())
	lockstep(t, 0, "init", "examples", "--example", "all")
	for _, c := range rootCommand().Commands() {
		help, _ := lockstep(t, 0, c.Name(), "--help")
		for _, path := range regexp.MustCompile(`examples/\S+`).FindAllString(help, -1) {
			assert.FileExists(t, path)
			assert.Contains(t, help, "lockstep init examples --example all")
		}
	}
}
