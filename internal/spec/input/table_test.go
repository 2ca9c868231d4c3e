package input_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

var columns = strings.Fields("id type option barrier_type rebate strike notional expiry monitoring trigger atm rr25 bf25 rr5")

// read takes the settings as a job's formats section, and returns each row as "name=value ..." or as its errors.
func read(text, settings string, columns ...string) (rows []string, messages string) {
	formats, _, err := input.ReadFormats(check.Must(input.ParseYAML("job.yaml", []byte("formats: {"+settings+"}"))).Section("formats"))
	format, _ := check.Must(formats, err).For("data/t.csv", time.Date(2015, time.July, 27, 0, 0, 0, 0, time.UTC))
	table, err := input.OpenTable("t.csv", []byte(text), columns)
	if err != nil {
		return nil, err.Error()
	}
	records, warnings, err := table.Records(format, columns)
	for _, message := range append(warnings, input.All(err)...) {
		messages += message.Error() + "\n"
	}
	for _, r := range records {
		var cells []string
		for _, name := range columns {
			if r.Has(name) {
				cells = append(cells, name+"="+r.Text(name))
			}
		}
		if r.Err() != nil {
			cells = []string{r.Err().Error()}
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return rows, messages
}

func TestTablesAsProgramsSaveThem(t *testing.T) {
	const clean = "id,barrier_type,rebate\nü,up-out,2\n"
	in := func(e encoding.Encoding) string { return check.Must(e.NewEncoder().String(clean)) }
	for name, text := range map[string]string{
		"clean":           clean,
		"BOM":             "\ufeff" + clean,
		"UTF-16":          in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":        in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16, no mark": in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"BE, no mark":     in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":          in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"CRLF":            strings.ReplaceAll(clean, "\n", "\r\n") + "\x1a",
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"tabs":            strings.ReplaceAll(clean, ",", "\t"),
		"bars":            strings.ReplaceAll(clean, ",", "|"),
		"semicolons":      "sep=;\n" + strings.ReplaceAll(clean, ",", ";"),
		"untidy":          "\n,,\nRebate , Barrier Type,ID,\n\n 2\u200b, \"up-out\" ,ü\u00a0,\n,,,\n",
		"no newline":      strings.TrimSpace(clean),
		"title":           "Book \"A\", by id, of 27 July, \"draft\n\nID;\n" + "id;BarrierType;rebate\nü;Up & Out;2",
		"wrapped header":  "\"Trade\nID\";\"barrier\ntype\";rebate\nü;UO;2",
		"second header":   clean + "id,barrier_type,rebate\n",
	} {
		rows, messages := read(text, "", columns...)
		assert.Equal(t, []string{"id=ü barrier_type=up-out rebate=2"}, rows, name)
		assert.Empty(t, messages, name)
	}
}

func TestNothingInATableIsLostInSilence(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "t.csv: the file is empty",
		"My book\n1,2":                     "t.csv:1: one of the first 50 rows must name the columns",
		"id,rebat\na,1":                    `t.csv:1: rebat: unknown column; did you mean "rebate"?`,
		"id,Notional (m)\na,1":             `did you mean "notional"?`,
		"id,notional %\na,1":               `did you mean "notional"?`,
		"id,atm (‰)\na,1":                  `did you mean "atm"?`,
		"id,Notional ($)\na,1":             `did you mean "notional"?`,
		"In millions\nid,notional\na,1":    "t.csv:1: this row is above the header, so a unit in it is not applied",
		"id,type\na,b\n\nid,type,rebate\n": "t.csv:1: this looks like the header of a second table",
		"id,notional,rebate\na,250,000,":   "t.csv:2: this row has more cells than the header",
		"ATM (%),25D RR\n10,-0.05":         "t.csv:2: rr25: -0.05 is read as a decimal",
		"id,\"25D\nRR (%)\"\na,1":          "id=a rr25=1%",
		"id,rebate,Rebate\n":               "t.csv:1: rebate: the column is given twice",
		"25D BF,STR25\n":                   "t.csv:1: bf25: the column is given twice",
		"id,rebate\n\n\"a,1\nb":            "t.csv:3: a quoted cell is not closed",
		"id,rebate\n\"a\"b,1\nc\n":         "t.csv:3: rebate: the row ends before",
		"id,rebate\n\x81,1":                "t.csv:2: this is not UTF-8",
		"\ufeffid,rebate\n\xe9,1":          "t.csv:2: this is not UTF-8",
		"id,rebate\n\xe9\x80,1":            "t.csv:2: this is not UTF-8, so it is read as Windows-1252\nid=é€",
		"\xd0\xcf\x11\xe0":                 "t.csv: this is an old xls workbook",
		"id,rebate\na,1,5":                 `t.csv:2: cell 3, "5", is under no column`,
		"id,rebate\n\"a\nb\",1\nc":         "t.csv:4: rebate: the row ends before this column",
		"id,desk\na,FX":                    "t.csv:1: desk: unknown column, ignored",
		"id,Qty\na,5":                      "size comes from notional alone",
		",id\n0,a":                         `t.csv:2: column 1 has no name, so "0"`,
		"a,1\nid,rebate\nb,2":              "t.csv:1: this row is above the header, which is in row 2",
		"All in %\nid,rebate\nb,2":         "t.csv:1: this row is above the header",
		"expiry,ATM %\n1,0.1":              "t.csv:2: atm: the heading says percent, so this is read as 0.1%",
		"Tenor,Expiry Date\n1Y,2":          `t.csv:1: tenor: unknown column, ignored; the expiry is read from the column "expiry_date"`,
		"id,rebate\n5\" pipe,1":            `id=5" pipe rebate=1`,
		"id,option\n=1+1,C?\n007,-call":    "id==1+1 option=C?\nid=007 option=-call",
	} {
		rows, messages := read(text, "", columns...)
		assert.Contains(t, messages+strings.Join(rows, "\n"), want)
	}
}

func TestTheUsualNames(t *testing.T) {
	for text, want := range map[string]string{
		"Tenor,ATM Vol,25D RR,25d BF,5Δ RR\n6 months,1%,2%,3%,4%":         "expiry=6M atm=1% rr25=2% bf25=3% rr5=4%",
		"Maturity (years),ATM (%),RR25 [%],STR25 (bp)\nO/N,10.5,-1%,25":   "expiry=ON atm=10.5% rr25=-1% bf25=25bp",
		"atm_pct,RR 25D in %,25 delta fly%\n10,1,2 BPS":                   "atm=10% rr25=1% bf25=2bp",
		"Trade ID,Product,C/P,Barrier Type,K\nx,Double No Touch,P,DKO,1":  "id=x type=double-no-touch option=put barrier_type=DKO strike=1",
		"type,option,barrier_type,monitoring\nOT,c,down-and-in,At Expiry": "type=one-touch option=call barrier_type=down-in monitoring=expiry",
		"id,Trigger (%)\nx,\"[100, 95.5%, 90]\"":                          "id=x trigger=100% 95.5% 90%",
		"id,Trigger (%)\nx,\"100,95\"":                                    "id=x trigger=100% 95%",
		"type,option,strike\nＢａｒｒｉｅｒ,Ｃ,１．５":                               "type=Barrier option=call strike=1.5",
	} {
		rows, messages := read(text, "", columns...)
		assert.Equal(t, []string{want}, rows)
		assert.Empty(t, messages, text)
	}
}

// Each of these tables was read before its extra column had a meaning, and must be read alike.
func TestAnotherNameNeverTakesOverAnExtraColumn(t *testing.T) {
	for text, known := range map[string]string{
		"maturity,discount,zero\n1,2,3":   "maturity discount rate",
		"expiry,atm,iv\n1,2,3":            "expiry atm vol strike",
		"maturity,strike,tenor\n1,2,3":    "maturity strike expiry",
		"scenario,domestic,price\n1,2,3":  "scenario domestic spot",
		"expiry,strike,strike K\n1,2,3":   "expiry strike",
		"expiry,notional,quantity\n1,2,3": "expiry notional",
	} {
		names := strings.Fields(known)
		rows, messages := read(text, "", names...)
		assert.Equal(t, []string{names[0] + "=1 " + names[1] + "=2"}, rows)
		assert.Contains(t, messages, "unknown column, ignored")
	}
}

func FuzzTable(f *testing.F) {
	f.Add([]byte("Title\nid,barrier_type,rebate,expiry\na,\"up\" ,2%,03/08/15\n"))
	f.Add([]byte("ATM (%);notional;monitoring;Trigger %\n1,5;(1.000,5);0,5 27.07.2015;100 9,5\n"))
	f.Add([]byte("\xff\xfei\x00d\x00\t\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		table, err := input.OpenTable("t.csv", data, columns)
		if err != nil {
			require.ErrorContains(t, err, "t.csv")
			return
		}
		rows, _, _ := table.Records(input.Format{}, columns)
		for _, row := range rows {
			require.Subset(t, columns, row.Names())
			require.Positive(t, row.Line)
		}
	})
}
