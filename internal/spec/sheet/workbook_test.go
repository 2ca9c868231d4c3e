package sheet_test

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/internal/spec/sheet"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

const (
	sharedStrings = `<sst><si><t>a</t></si><si><r><t>b </t></r><r><t>c_x000D_</t></r><rPh><t>no</t></rPh></si></sst>`
	// The styles are: general, a date, a percentage, a date of the user's own, 6M, millions, a red number, and $5 mio.
	styles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\-mmm\-yy;@"/>` +
		`<numFmt numFmtId="165" formatCode="0&quot;M&quot;"/>` +
		`<numFmt numFmtId="166" formatCode="0.0,,&quot;m&quot;"/>` +
		`<numFmt numFmtId="167" formatCode="[Red]0.00&quot; USD&quot;"/>` +
		`<numFmt numFmtId="168" formatCode="&quot;$&quot;General&quot; mio&quot;"/></numFmts>` +
		`<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="10"/>` +
		`<xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="167"/><xf numFmtId="168"/></cellXfs></styleSheet>`
)

func workbook(method uint16, worksheet, shared, styles string) []byte {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	for name, text := range map[string]string{
		"_rels/.rels":     `<Relationships><Relationship Id="1" Type="x/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/workbook.xml": `<workbook><sheets><sheet name="One" r:id="1"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="x/worksheet" Target="/xl/one.xml"/>` +
			`<Relationship Id="2" Type="x/sharedStrings" Target="strings.xml"/>` +
			`<Relationship Id="3" Type="x/styles" Target="styles.xml"/></Relationships>`,
		"xl/one.xml": "<worksheet>" + worksheet + "</worksheet>", "xl/strings.xml": shared, "xl/styles.xml": styles,
	} {
		check.Must(io.WriteString(check.Must(archive.CreateHeader(&zip.FileHeader{Name: name, Method: method})), text))
	}
	check.Must(0, archive.Close())
	return data.Bytes()
}

func rowsIn(data []byte) ([]sheet.Row, error) {
	book, err := sheet.OpenWorkbook(data)
	if err != nil {
		return nil, err
	}
	return book.Rows(book.Sheets[0], 0)
}

func rowsOf(worksheet string) ([]sheet.Row, error) {
	return rowsIn(workbook(zip.Store, worksheet, sharedStrings, styles))
}

func TestACellIsReadByItsTypeAndFormat(t *testing.T) {
	const unsaved = "is a formula with no saved value; open the workbook in a spreadsheet program and save it"
	for cell, want := range map[string]sheet.Cell{
		`<c t="s"><v>1</v></c>`:                              {Text: "b c"},
		`<c t="inlineStr"><is><t> 1,5 </t></is></c>`:         {Text: "1,5"},
		`<c t="inlineStr"><v>old</v><is><t>new</t></is></c>`: {Text: "new"},
		`<c t="inlineStr"><v>only</v></c>`:                   {Text: "only"},
		`<c t="str"><f>A1</f><v>x&amp;y</v></c>`:             {Text: "x&y"},
		`<x:c><x:v>1.1000000000000001</x:v></x:c>`:           {Text: "1.1", Kind: sheet.Typed},
		`<c><f>1+1</f><v>2E6</v></c>`:                        {Text: "2000000", Kind: sheet.Typed},
		`<c t="b"><v>1</v></c>`:                              {Text: "true", Kind: sheet.Typed},
		`<c t="d"><v>2016-01-27T00:00:00</v></c>`:            {Text: "2016-01-27", Kind: sheet.Typed},
		`<c s="1"><v>36526</v></c>`:                          {Text: "2000-01-01", Kind: sheet.Typed},
		`<c s="3"><v>36526.75</v></c>`:                       {Text: "2000-01-01 18:00:00", Kind: sheet.Typed},
		`<c s="1"><v>0.5</v></c>`:                            {Text: "0.5", Kind: sheet.Typed},
		`<c s="2"><v>1.1000000000000001E-2</v></c>`:          {Text: "1.1%", Kind: sheet.Typed},
		`<c s="4"><v>6</v></c>`:                              {Text: "6M", Kind: sheet.Typed},
		`<c s="5"><v>2500000</v></c>`:                        {Text: "2500000", Kind: sheet.Typed},
		`<c s="6"><v>36526</v></c>`:                          {Text: "36526", Kind: sheet.Typed},
		`<c s="7"><v>5</v></c>`:                              {Text: "5mio", Kind: sheet.Typed},
		`<c><f>2*500</f><v>0</v></c>`:                        {Text: unsaved, Kind: sheet.Broken},
		`<c t="e"><v>#REF!</v></c>`:                          {Text: "holds the error #REF!", Kind: sheet.Broken},
		`<c><v>NaN</v></c>`:                                  {Text: `"NaN" is not a finite number`, Kind: sheet.Broken},
		`<c t="str"><f>""</f><v/></c><c><v>1</v></c>`:        {Text: "1", Column: 1, Kind: sheet.Typed},
		`<c r="A1" s="1"/><c r="XFD1"><v>1</v></c>`:          {Text: "1", Column: 16383, Kind: sheet.Typed},
	} {
		rows, err := rowsOf("<row>" + cell + "</row>")
		require.NoError(t, err, cell)
		assert.Equal(t, []sheet.Row{{Line: 1, Cells: []sheet.Cell{want}}}, rows, cell)
	}
}

func TestACellMergedDownIsInEachRow(t *testing.T) {
	rows := check.Must(rowsOf(`<row r="2"><c><v>1</v></c><c><v>2</v></c></row>` +
		`<row hidden="1"><c r="B3"><v>3</v></c></row>` +
		`<row><c r="B4"><v>4</v></c></row>` +
		`<mergeCell ref="A2:A3"/>`))
	cells := []sheet.Cell{{Text: "1", Kind: sheet.Typed}, {Text: "3", Column: 1, Kind: sheet.Typed}}
	assert.Equal(t, sheet.Row{Line: 3, Hidden: true, Cells: cells}, rows[1])
	assert.Len(t, rows[2].Cells, 1)
}

func TestTheAnchorOfAButtonIsNoRow(t *testing.T) {
	rows := check.Must(rowsOf(`<sheetData><row><c><v>1</v></c></row></sheetData>` +
		`<controls><anchor><from><xdr:row>7</xdr:row></from></anchor></controls>`))
	assert.Equal(t, []sheet.Row{{Line: 1, Cells: []sheet.Cell{{Text: "1", Kind: sheet.Typed}}}}, rows)
}

func TestNumbersKeepTheirBits(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		x, hundredths := rapid.Float64().Draw(t, "x"), rapid.IntRange(-1e6, 1e6).Draw(t, "hundredths")
		typed := check.Must(strconv.ParseFloat(fmt.Sprint(hundredths, "e-2"), 64))
		row := fmt.Sprintf(`<row><c><v>%.17g</v></c><c s="2"><v>%.17g</v></c><c s="2"><v>%.17g</v></c></row>`, x, typed/100, x)
		cells := check.Must(rowsOf(row))[0].Cells
		require.Equal(t, math.Float64bits(x), math.Float64bits(check.Must(input.ParseNumber(cells[0].Text))))
		require.Equal(t, strconv.FormatFloat(typed, 'f', -1, 64)+"%", cells[1].Text)
		percent := check.Must(input.ParseNumber(cells[2].Text))
		require.Zero(t, math.Nextafter(x, percent)-percent)
	})
}

func TestDamagedAndOversizedWorkbooksAreRefused(t *testing.T) {
	sound := workbook(zip.Store, "<row><c><v>1234</v></c></row>", sharedStrings, styles)
	var declared bytes.Buffer
	archive := zip.NewWriter(&declared)
	check.Must(archive.CreateRaw(&zip.FileHeader{Name: "xl/one.xml", UncompressedSize64: 1 << 40}))
	require.NoError(t, archive.Close())
	long := "<sst><si><t>" + strings.Repeat("a", 1<<19) + "</t></si></sst>"
	for _, c := range []struct {
		want string
		data []byte
	}{
		{"damaged or cut short", sound[:len(sound)/2]},
		{"checksum error", bytes.Replace(sound, []byte("1234"), []byte("1235"), 1)},
		{"not an xlsx workbook", bytes.ReplaceAll(sound, []byte("_rels/.rels"), []byte("content.xml"))},
		{"damaged or cut short", workbook(zip.Store, "<row><c>", sharedStrings, styles)},
		{"a cell's text is missing", workbook(zip.Store, `<row><c t="s"><v>2</v></c></row>`, sharedStrings, styles)},
		{"a cell's format is missing", workbook(zip.Store, `<row><c s="8"><v>2</v></c></row>`, sharedStrings, styles)},
		{"out of order", workbook(zip.Store, `<row r="2"/><row r="2"/>`, sharedStrings, styles)},
		{"out of order", workbook(zip.Store, `<row><c r="XFE1"/></row>`, sharedStrings, styles)},
		{"out of order", workbook(zip.Store, `<row><c><c><v>1</v></c></c></row>`, sharedStrings, styles)},
		{"out of order", workbook(zip.Store, `<row><c><v>1</v></c><row/></row>`, sharedStrings, styles)},
		{"out of order", workbook(zip.Store, `<row/><c><v>1</v></c>`, sharedStrings, styles)},
		{`"c" ends where it has not begun`, workbook(zip.Store, `<row><v>1</v></c></row><c>`, sharedStrings, styles)},
		{"nested beyond the limit of 64", workbook(zip.Store, strings.Repeat("<a>", 64), sharedStrings, styles)},
		{"expands beyond the limit of 512 MiB", declared.Bytes()},
		{"expands beyond the limit of 200 times", workbook(zip.Deflate, strings.Repeat(" ", 17<<20), sharedStrings, styles)},
		{"has a value over the limit of 1 MiB", workbook(zip.Deflate, strings.Repeat(" ", 2<<20), sharedStrings, styles)},
		{"the sheet's text expands beyond", workbook(zip.Deflate, strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 1100), long, styles)},
	} {
		_, err := rowsIn(c.data)
		assert.ErrorContains(t, err, c.want)
	}
}

func FuzzWorkbook(f *testing.F) {
	const rows = `<row r="1"><c r="A1" t="s"><v>1</v></c><c s="3"><v>42000</v></c></row>` +
		`<row><c r="B2" s="2"><f>1</f><v>0.1</v></c></row><mergeCell ref="A1:A2"/>`
	f.Add(rows, sharedStrings, styles)
	f.Fuzz(func(t *testing.T, worksheet, sharedStrings, styles string) {
		rows, _ := rowsIn(workbook(zip.Store, worksheet, sharedStrings, styles))
		for _, row := range rows {
			require.Positive(t, row.Line)
			require.NotEmpty(t, row.Cells)
			for i, cell := range row.Cells {
				require.NotEmpty(t, cell.Text)
				require.True(t, cell.Column >= 0 && (i == 0 || cell.Column > row.Cells[i-1].Column))
			}
		}
	})
}
