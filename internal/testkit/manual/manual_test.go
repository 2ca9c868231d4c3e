package manual

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// read takes ' for a backquote.
func read(t *testing.T, text string) (*Page, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "page.md")
	require.NoError(t, os.WriteFile(path, []byte(strings.ReplaceAll(text, "'", "`")), 0o600))
	return Read(path)
}

func TestAPageGivesItsCodeAndMarkers(t *testing.T) {
	page, err := read(t, `<!-- ci: skip "peers" it takes minutes -->
<!-- ci: reduce "16" "1" -->
| A |
|---|
| 'go test -run a\|b' |

<!-- ci: in examples -->
<!-- ci: status 2 -->
'''sh
lockstep price
'''
`)
	require.NoError(t, err)
	assert.Equal(t, []Rule{{Line: 1, Text: "peers", Reason: "it takes minutes"}, {Line: 2, Text: "16", Less: "1"}}, page.Rules)
	assert.Equal(t, []Snippet{
		{Line: 5, Inline: true, Text: "go test -run a|b"},
		{Line: 9, Language: "sh", Text: "lockstep price\n", Markers: map[string]string{"in": "examples", "status": "2"}},
	}, page.Snippets)
}

func TestAMarkerThatWouldDoNothingIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"<!-- ci: skip -->\n'''sh\n'''\n":             "none of the markers",
		"<!-- ci: skip \"a\" -->\n":                   "none of the markers",
		"<!-- ci: outptu -->\n'''\n'''\n":             "none of the markers",
		"<!-- ci: output -->\n\nWords.\n\n'''\n'''\n": "just before a fenced block",
		"<!-- ci: output -->\n":                       "just before a fenced block",
		"Words <!-- ci: output -->\n":                 "a line of its own",
	} {
		_, err := read(t, text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestLinksNeedTheirFileAndHeading(t *testing.T) {
	page, err := read(t, `# 'lockstep price JOB --method'
## Frankena’s table
## Frankena’s table
[a](#lockstep-price-job---method) [b](page.md#frankenas-table-1) [c](.) [d](https://example.com/#x)
[e](#frankenas-table-2) ![f](gone.png)
`)
	require.NoError(t, err)
	problems := page.BrokenLinks()
	require.Len(t, problems, 2)
	require.ErrorContains(t, problems[0], "page.md:5: the link to #frankenas-table-2")
	assert.ErrorContains(t, problems[1], "gone.png")
}

func TestShownOutputMustHaveBeenPrinted(t *testing.T) {
	const printed = "id     price\na       1.25\nb       2.50\n\nbackend avx2, fingerprint fdb5\n"
	for shown, matches := range map[string]bool{
		"id price\n...\nb 2.50\nbackend avx512, fingerprint fdb5": true,
		"backend ..., fingerprint ...":                            true,
		"backend avx2, fingerprint fdb6":                          false,
		"backend gpu, fingerprint fdb5":                           false,
		"b 2.50\na 1.25":                                          false,
		"a 1.2":                                                   false,
	} {
		assert.Equal(t, matches, MatchOutput(shown, printed) == nil, shown)
	}
}
