//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/testkit/manual"
)

// rehearsed goes down the one page of a new repository.
func rehearsed(t *testing.T, text string) error {
	t.Helper()
	t.Chdir(t.TempDir())
	require.NoError(t, exec.Command("git", "init", "-q").Run())
	require.NoError(t, os.WriteFile("README.md", []byte(strings.ReplaceAll(text, "~", "`")), 0o600))
	page, err := manual.Read("README.md")
	require.NoError(t, err)
	s, err := newStage()
	require.NoError(t, err)
	defer func() { require.NoError(t, s.remove()) }()
	require.NoError(t, s.reset())
	return errors.Join(rehearse(t.Context(), s, page, &tally{done: map[string]bool{}})...)
}

func TestASoundPagePassesAndLeavesTheRepositoryAlone(t *testing.T) {
	require.NoError(t, rehearsed(t, `<!-- ci: skip "false" it would fail -->
<!-- ci: reduce "1000" "1" -->
<!-- ci: file a/b.txt -->
~~~
one
two
~~~
<!-- ci: in a -->
<!-- ci: status 3 -->
~~~sh
sleep 600 &
false
tail -n 1000 b.txt
echo end; exit 3
~~~
<!-- ci: output -->
~~~
two
end
~~~
`))
	assert.NoDirExists(t, "a")
}

func TestWhatDoesNotHoldIsReportedWithItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"~~~sh\nfalse | cat\ntrue\n~~~":                                            "README.md:1: exit status 1, not 0",
		"~~~sh\necho a\n~~~\n<!-- ci: output -->\n~~~\nb\n~~~":                     `README.md:5: the page shows "b"`,
		"~~~\nfingerprint 0123456789abcdef\n~~~":                                   "needs the marker output",
		"~~~go\nx := 1\n~~~":                                                       "needs the marker file",
		"~~~json\n{]\n~~~":                                                         "invalid character",
		"~~~diff\n--- a/README.md\n+++ b/README.md\n@@ -1 +1 @@\n-absent\n+x\n~~~": "does not apply",
		"Try ~go run ./absent~.":                                                   "README.md:1: exit status 1",
		`<!-- ci: skip "gone" a reason -->`:                                        `no command of the page contains "gone"`,
	} {
		assert.ErrorContains(t, rehearsed(t, text), want)
	}
}
