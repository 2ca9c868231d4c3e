//go:build !cuda

package command

import (
	"context"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-mc/lockstep/internal/spec/sheet"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

// sheetsOf returns the filled cells of each row under their headings.
func sheetsOf(path string) (names []string, sheets map[string][]map[string]string) {
	book, sheets := check.Must(sheet.OpenWorkbook(check.Must(os.ReadFile(path)))), map[string][]map[string]string{}
	for _, s := range book.Sheets {
		rows := check.Must(book.Rows(s, 0))
		for _, row := range rows[1:] {
			cells := map[string]string{}
			for _, cell := range row.Cells {
				cells[rows[0].Cells[cell.Column].Text] = cell.Text
			}
			sheets[s.Name] = append(sheets[s.Name], cells)
		}
		names = append(names, s.Name)
	}
	return names, sheets
}

func TestTheWorkbookHasTheFiguresOfTheCSVAndTheWarnings(t *testing.T) {
	job := jobOf(t, plainJob, `[{id: "=1+1", type: vanilla, option: call, strike: 100, expiry: 1, notional: -1, side: buy}, {id: b, type: x}]`)
	path, args := filepath.Join(t.TempDir(), "out.xlsx"), []string{"price", job, "--greeks", "--totals", "--format", "csv"}
	want, _ := lockstep(t, 1, args...)
	stdout, stderr := lockstep(t, 1, append(args, "--workbook", path)...)
	assert.Equal(t, want, stdout)

	names, sheets := sheetsOf(path)
	assert.Equal(t, []string{"trades", "totals", "run", "warnings"}, names)
	lines, rows := check.Must(csv.NewReader(strings.NewReader(stdout)).ReadAll()), slices.Concat(sheets["trades"], sheets["totals"])
	require.Len(t, rows, 3)
	for i, row := range rows {
		for k, cell := range lines[i+1] {
			if number, err := strconv.ParseFloat(cell, 64); err == nil {
				assert.Equal(t, number, check.Must(strconv.ParseFloat(row[lines[0][k]], 64))) //nolint:testifylint // to the bit
			} else {
				assert.Equal(t, strings.TrimPrefix(cell, "'"), row[lines[0][k]])
			}
		}
	}
	require.NotEmpty(t, sheets["warnings"])
	assert.Contains(t, stderr, "warning: "+sheets["warnings"][0]["message"])
}

func TestMergedShardsGiveTheWorkbookOfOneRun(t *testing.T) {
	job, folder := jobOf(t, plainJob, oneCall), t.TempDir()
	at := func(name string) string { return filepath.Join(folder, name) }
	lockstep(t, 0, "price", job, "--workbook", at("whole.xlsx"))
	shard, _ := lockstep(t, 0, "price", job, "--shard", "0/1")
	require.NoError(t, os.WriteFile(at("shard"), []byte(shard), 0o600))
	lockstep(t, 0, "merge", at("shard"), "--workbook", at("merged.xlsx"))
	_, whole := sheetsOf(at("whole.xlsx"))
	_, merged := sheetsOf(at("merged.xlsx"))
	assert.Equal(t, whole["trades"], merged["trades"])
	assert.Equal(t, whole["run"][0]["fingerprint"], merged["run"][0]["fingerprint"])
}

func TestAWorkbookReplacesOnlyOneOfOursThatIsNoInput(t *testing.T) {
	job, folder := jobOf(t, plainJob, oneCall), t.TempDir()
	at := func(name string) string { return filepath.Join(folder, name) }
	require.NoError(t, os.WriteFile(at("book.xlsx"), []byte("PK\x03\x04 of the desk's own"), 0o600))
	for range 2 {
		lockstep(t, 0, "price", job, "--workbook", at("out.xlsx"))
	}
	ours := check.Must(os.ReadFile(at("out.xlsx")))
	for _, c := range []struct {
		want string
		args []string
	}{
		{"is not a workbook", []string{job}}, {"is not a workbook", []string{at("book.xlsx")}}, {"is a folder", []string{folder}},
		{"absent", []string{at("absent/out.xlsx")}}, {"is empty", []string{""}}, {"standard output", []string{"-"}},
		{"also the file of --report", []string{at("both"), "--report", at("both")}},
		{"nothing for --workbook", []string{at("out.xlsx"), "--shard", "0/2"}},
		{"is an input", []string{at("out.xlsx"), "--trades", at("out.xlsx") + "#trades"}},
	} {
		stdout, problem := lockstep(t, 2, append([]string{"price", job, "--workbook"}, c.args...)...)
		assert.Empty(t, stdout)
		assert.Contains(t, problem, c.want)
	}

	ctx, interrupt := context.WithCancel(t.Context())
	var problems strings.Builder
	assert.Equal(t, 1, Execute(ctx, []string{"price", job, "--seed", "2", "--workbook", at("out.xlsx")}, onWrite(interrupt), &problems))
	assert.Contains(t, problems.String(), "interrupted")
	assert.Equal(t, ours, check.Must(os.ReadFile(at("out.xlsx"))))
	assert.Len(t, check.Must(os.ReadDir(folder)), 2, "nothing else is left behind")
}
