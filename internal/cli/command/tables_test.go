//go:build !cuda

package command

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const workbooks = "testdata/desk-files/"

func quickFingerprint(t *testing.T, args ...string) string {
	t.Helper()
	return priceJSON(t, 0, append(args, "--paths", "1024")...).Run.Fingerprint
}

// folderWith returns the path of job.yaml among the files.
func folderWith(t *testing.T, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range files {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	return filepath.Join(folder, "job.yaml")
}

func contentOf(path string) string { return string(check.Must(os.ReadFile(path))) }

func TestWorkbooksGiveTheBitsOfTheCleanFiles(t *testing.T) {
	want := quickFingerprint(t, example)
	sheets := strings.NewReplacer("usd.csv", "w.xlsx#USD", "eur.csv", "w.xlsx#eur", "quotes.csv", "w.xlsx", "book.csv", "w.xlsx")
	for _, name := range []string{"libreoffice.xlsx", "xlsxwriter-1904.xlsx"} {
		files := map[string]string{"job.yaml": sheets.Replace(contentOf(example)), "w.xlsx": contentOf(workbooks + name)}
		assert.Equal(t, want, quickFingerprint(t, folderWith(t, files)), name)
	}
	assert.Equal(t, want, quickFingerprint(t, example, "--trades", workbooks+"openpyxl-book.xlsx"))
}

func TestAWorkbooksProblemsNameTheSheetAndTheCause(t *testing.T) {
	stdout, _ := lockstep(t, 1, "check", example, "--trades", workbooks+"openpyxl-unsaved.xlsx")
	assert.Contains(t, stdout, "openpyxl-unsaved.xlsx:3: notional: is a formula with no saved value")
	assert.Contains(t, stdout, "openpyxl-unsaved.xlsx:4: strike: holds the error #N/A")

	stdout, _ = lockstep(t, 2, "check", folderWith(t, map[string]string{
		"job.yaml": "market: {spot: 1, domestic: w.xlsx, foreign: 'w.xlsx#JPY', vols: w.xlsx}\nmodel: sabr",
		"w.xlsx":   contentOf(workbooks + "libreoffice.xlsx"),
	}))
	assert.Contains(t, stdout, "w.xlsx: more than one sheet could hold the table, so name it")
	assert.Contains(t, stdout, "w.xlsx#JPY: there is no such sheet; the sheets are Vols, USD, EUR, Trades, Old trades")
	assert.Contains(t, stdout, `w.xlsx#Vols:4: expiry: "2015-08-03" needs a valuation_date`)
}

// saveAsADeskWould writes a clean table with a drawn set of habits.
func saveAsADeskWould(t *rapid.T, clean string) string {
	pick := func(label string, from ...string) string { return rapid.SampledFrom(from).Draw(t, label) }
	separator, decimal, minus := pick("separator", ",", ";", "\t"), pick("decimal", ".", ","), pick("minus", "-", "−", "–")
	million := strings.ReplaceAll("1_000_000", "_", pick("thousands", "", " ", "'", map[string]string{".": ",", ",": "."}[decimal]))
	layout := pick("dates", time.DateOnly, "02/01/2006", "1/2/2006", "02.01.2006", "2-Jan-06", "January 2, 2006", "20060102")
	names := strings.NewReplacer(
		"rr25", pick("rr", "25D RR", "RR25"),
		"bf25", pick("bf", "25d BF", "STR25"),
		"barrier_type", "Barrier Type",
		"expiry", pick("expiry", "EXPIRY", "Expiry date"),
	)
	words := map[string]string{
		"call":    pick("call", "C", "CALL"),
		"put":     pick("put", "p", "Put"),
		"up-out":  pick("up-out", "UO", "up-and-out"),
		"1000000": million,
	}
	percentAbove, padding := rapid.Bool().Draw(t, "percent in the header"), pick("padding", "", " ", "\u00a0")

	rows := check.Must(csv.NewReader(strings.NewReader(clean)).ReadAll())
	order := rapid.Permutation(slices.Clone(rows[0])).Draw(t, "order")
	var out strings.Builder
	out.WriteString(pick("title", "", "Zürich desk, clôture\n\n"))
	writer := csv.NewWriter(&out)
	writer.Comma = rune(separator[0])
	for r, row := range rows {
		cells := []string{"Comment"}
		for _, column := range order {
			c := slices.Index(rows[0], column)
			cell, inPercent := row[c], percentAbove && strings.HasSuffix(rows[1][c], "%")
			switch date, notDate := time.Parse(time.DateOnly, cell); {
			case r == 0 && inPercent:
				cell = names.Replace(cell) + " (%)"
			case r == 0:
				cell = names.Replace(cell)
			case notDate == nil:
				cell = date.Format(layout)
			case words[cell] != "":
				cell = words[cell]
			case column != "id":
				if cell = strings.NewReplacer(".", decimal, "-", minus).Replace(cell); inPercent {
					cell = strings.TrimSuffix(cell, "%")
				}
			}
			cells = append(cells, padding+cell+padding)
		}
		require.NoError(t, writer.WriteAll([][]string{cells, make([]string, len(cells))}))
	}
	return inAnyEncoding(t, out.String())
}

func inAnyEncoding(t *rapid.T, text string) string {
	text = strings.ReplaceAll(text, "\n", rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end"))
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}
	if !strings.Contains(text, "−") {
		encodings = append(encodings, charmap.Windows1252)
	}
	return check.Must(rapid.SampledFrom(encodings).Draw(t, "encoding").NewEncoder().String(text))
}

func TestFilesAsDesksSaveThemGiveTheBitsOfTheCleanFiles(t *testing.T) {
	want := quickFingerprint(t, example)
	check.Property(t, func(draw *rapid.T) {
		files := map[string]string{"job.yaml": inAnyEncoding(draw, "# Zürich\n"+contentOf(example))}
		for _, name := range []string{"usd.csv", "eur.csv", "quotes.csv", "book.csv"} {
			files[name] = saveAsADeskWould(draw, contentOf(filepath.Join(filepath.Dir(example), name)))
		}
		require.Equal(draw, want, quickFingerprint(t, folderWith(t, files)))
	})
}

const flatJob = "valuation_date: 2015-01-27\nmarket: {spot: 100, domestic: 1%}\nmodel: {type: black-scholes, vol: 20%}\ntrades: book.csv\n"

func TestTheSettingThatARefusalNamesSettlesIt(t *testing.T) {
	job := func(settings, book, shocks string) string {
		return folderWith(t, map[string]string{
			"job.yaml":   flatJob + settings + "\nscenarios: {shocks: shocks.csv}",
			"book.csv":   book,
			"shocks.csv": shocks,
		})
	}
	const book, shocks = "id;type;option;strike;expiry;notional\na;vanilla;C;100;03/08/15;1,250", "Name\tSpot %\tDomestic (bp)\nx\t−5\t25"
	const cleanBook = "id,type,option,strike,expiry,notional\na,vanilla,call,100,2015-08-03,1250"
	want := quickFingerprint(t, job("", cleanBook, "scenario,spot,domestic\nx,-5%,25bp"))
	stdout, _ := lockstep(t, 1, "check", job("", book, shocks))
	assert.Contains(t, stdout, "formats: {date_order: dmy or mdy or ymd}")
	assert.Contains(t, stdout, "formats: {decimal: point} or {decimal: comma}")
	assert.Equal(t, want, quickFingerprint(t, job("formats: {date_order: dmy, decimal: point}", book, shocks)))
	const byFile = "formats: {date_order: mdy, files: {book.csv: {date_order: dmy, decimal: point}}}"
	assert.Equal(t, want, quickFingerprint(t, job(byFile, book, shocks)))
	stdout, _ = lockstep(t, 1, "check", job("formats: {files: {books.csv: {decimal: point}}}", book, shocks))
	assert.Contains(t, stdout, "books.csv: the job has no table of this name")
}

func TestCheckGivesTheStatusThatPriceWould(t *testing.T) {
	const header = "id,type,option,strike,expiry"
	for book, c := range map[string]struct {
		status int
		says   string
	}{
		header + "\na,vanilla,C,100,1":                                      {0, "0 errors, 0 warnings, 1 trade read"},
		header + "\na,vanilla,C,100,-1":                                     {0, "book.csv:2: a: expired"},
		header + "\na,vanilla,C,,1\nb,vanilla,C,,1\nc,digital,C,,1\n\n,,,,": {1, "book.csv:2: strike: is missing (also in rows 3-4)\n3 errors"},
		header + ",rebat,notionl\na,vanilla,C,100,1,,":                      {2, "2 errors"},
	} {
		job := folderWith(t, map[string]string{"job.yaml": flatJob, "book.csv": book})
		stdout, _ := lockstep(t, c.status, "check", job)
		assert.Contains(t, stdout, c.says)
		if _, stderr := lockstep(t, c.status, "price", job, "--paths", "2"); c.status == 2 {
			assert.Contains(t, stderr, "the first of 2 errors; lockstep check lists them all")
		}
	}
}

func TestCheckWritesJSON(t *testing.T) {
	job := folderWith(t, map[string]string{"job.yaml": flatJob, "book.csv": "id,type,option,strike,expiry,desk\na,vanilla,C,NaN,1,x"})
	stdout, _ := lockstep(t, 1, "check", job, "--format", "json")
	book := check.Must(json.Marshal(filepath.Join(filepath.Dir(job), "book.csv")))
	const want = `{"usable": true, "trades": 1, "bad_trades": 1, "problems": [
		{"severity": "error", "file": BOOK, "row": 2, "column": "strike", "message": "\"NaN\" is not a number"},
		{"severity": "warning", "file": BOOK, "row": 1, "column": "desk",
			"message": "unknown column, ignored", "code": "unknown-column"}]}`
	assert.JSONEq(t, strings.ReplaceAll(want, "BOOK", string(book)), stdout)
}

func TestNoOutputLetsAnIDSteerATerminalOrASpreadsheet(t *testing.T) {
	const id = "=\x1b[2J\u009b\u202ex"
	job := folderWith(t, map[string]string{
		"job.yaml": flatJob + "scenarios: {shocks: s.csv}", "s.csv": "scenario,spot\n" + id + ",1%",
		"book.csv": "id,type,option,strike,expiry," + id + "\n" + id + ",vanilla,C,100,1,\n" + id + ",vanilla,C,100,1,",
	})
	for _, command := range []string{"price", "compare", "check"} {
		for _, format := range []string{"table", "json", "csv"} {
			args := []string{command, job, "--format", format}
			if command != "check" {
				args = append(args, "--paths", "1024")
			} else if format == "csv" {
				continue
			}
			stdout, stderr := lockstep(t, 1, args...)
			assert.NotRegexp(t, "[\x1b\u009b\u202e]", stdout+stderr, args)
			assert.NotRegexp(t, `(?m)(^|,)"?=`, map[bool]string{true: stdout}[format == "csv"], args)
		}
	}
	assert.Equal(t, id, priceJSON(t, 1, job, "--paths", "1024").Results[0].ID)
}
