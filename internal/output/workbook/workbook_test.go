package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
	"github.com/lockstep-mc/lockstep/internal/spec/sheet"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

func oneColumn(name string, kind frame.Kind, cells ...frame.Cell) frame.Frame {
	return frame.Frame{Name: name, Columns: frame.ColumnsOf(kind, "x"), Rows: slices.Chunk(cells, 1)}
}

// counted has in each cell its row times 1,000 plus its column.
func counted(rows, columns int) frame.Frame {
	f := frame.Frame{Name: "trades"}
	for i := range columns {
		f.Columns = append(f.Columns, frame.Column{Name: fmt.Sprint("c", i), Kind: frame.Counts})
	}
	f.Rows = func(yield func([]frame.Cell) bool) {
		cells := make([]frame.Cell, columns)
		for row := range rows {
			for i := range cells {
				cells[i] = frame.Count(1000*row + i)
			}
			if !yield(cells) {
				return
			}
		}
	}
	return f
}

func written(t require.TestingT, l limits, frames ...frame.Frame) (file []byte, notes []string) {
	var out bytes.Buffer
	notes, err := l.write(context.Background(), &out, frames)
	require.NoError(t, err)
	return out.Bytes(), notes
}

// readBack uses the reader of a job's tables.
func readBack(file []byte) (names []string, sheets map[string][][]string) {
	book, sheets := check.Must(sheet.OpenWorkbook(file)), map[string][][]string{}
	for _, s := range book.Sheets {
		names = append(names, s.Name)
		for _, row := range check.Must(book.Rows(s, 0)) {
			var texts []string
			for _, cell := range row.Cells {
				texts = append(texts, cell.Text)
			}
			sheets[s.Name] = append(sheets[s.Name], texts)
		}
	}
	return names, sheets
}

type xmlCell struct {
	Type    string  `xml:"t,attr"`
	Value   string  `xml:"v"`
	Formula *string `xml:"f"`
}

// firstColumn gives the cells of the first sheet under its header, as a strict parser reads them.
func firstColumn(t require.TestingT, file []byte) []xmlCell {
	var s struct {
		Cells []xmlCell `xml:"sheetData>row>c"`
	}
	part := check.Must(check.Must(zip.NewReader(bytes.NewReader(file), int64(len(file)))).Open("xl/worksheets/sheet1.xml"))
	require.NoError(t, xml.NewDecoder(part).Decode(&s))
	return s.Cells[1:]
}

func TestNumbersKeepTheirBits(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		values := append(rapid.SliceOfN(rapid.Float64(), 1, 20).Draw(t, "values"), math.Copysign(0, -1), math.MaxFloat64, 5e-324)
		var cells []frame.Cell
		for _, x := range values {
			cells = append(cells, frame.Number(x))
		}
		file, _ := written(t, excel, oneColumn("a", frame.Numbers, cells...))
		read := firstColumn(t, file)
		require.Len(t, read, len(values))
		for i, cell := range read {
			assert.Empty(t, cell.Type)
			assert.Equal(t, math.Float64bits(values[i]), math.Float64bits(check.Must(strconv.ParseFloat(cell.Value, 64))))
		}
	})
}

func TestTextStaysTheSameText(t *testing.T) {
	pieces := rapid.SampledFrom([]string{
		"=1+1", "@A1", "_x000D_", "_x005F", "_", "x0041_", "_x1", "\x00", "\x1b", "\r\n", "\t",
		"</t>", "&amp;", `"`, "]]>", "\uffff", "😀", " ", "007",
	})
	check.Property(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(pieces, 1, 6).Draw(t, "text"), "")
		file, _ := written(t, excel, oneColumn("a", frame.Texts, frame.Text(text), frame.Text("."+text+".")))
		assert.Equal(t, xmlCell{Type: "inlineStr"}, firstColumn(t, file)[0])
		_, sheets := readBack(file) // which trims spaces
		assert.Equal(t, []string{"." + text + "."}, sheets["a"][len(sheets["a"])-1])
	})
	file, _ := written(t, excel, oneColumn("a", frame.Texts, frame.Text("caf\xe9")))
	_, sheets := readBack(file)
	assert.Equal(t, []string{`caf\xe9`}, sheets["a"][1])
	assert.NotContains(t, inlineString("leg_x1_x2_a"), "_x", "LibreOffice would read control characters")
}

// The serials are those that openpyxl gives.
func TestDatesAreDatesWhereEveryProgramAgrees(t *testing.T) {
	dates := []string{"1910-02-03", "2006-02-01", "9999-12-31", "1900-03-02", "1900-02-28", "1Y"}
	var cells []frame.Cell
	for _, text := range dates {
		cells = append(cells, frame.Text(text))
	}
	file, _ := written(t, excel, oneColumn("a", frame.Dates, cells...))
	asText := xmlCell{Type: "inlineStr"}
	assert.Equal(t, []xmlCell{{Value: "3687"}, {Value: "38749"}, {Value: "2958465"}, {Value: "62"}, asText, asText}, firstColumn(t, file))
	_, sheets := readBack(file)
	assert.Equal(t, dates[:3], slices.Concat(sheets["a"][1:4]...))
}

func TestALongTextGoesOnInAnotherSheet(t *testing.T) {
	long := strings.Repeat("😀", 40_000)
	file, notes := written(t, excel, oneColumn("a", frame.Texts, frame.Text(strings.Repeat("x", 32_767)), frame.Text(long)))
	names, sheets := readBack(file)
	require.Equal(t, []string{"a", "long_texts", "notes"}, names)
	assert.Len(t, sheets["a"][1][0], 32_767)
	joined := sheets["a"][2][0]
	assert.Len(t, []rune(joined), 16_383)
	for _, row := range sheets["long_texts"][1:] {
		assert.Equal(t, []string{"a", "A3"}, row[:2])
		joined += row[2]
	}
	assert.True(t, joined == long) //nolint:testifylint // which is too long to show
	assert.Equal(t, notes, sheets["notes"][1])
}

func TestATableTooBigForASheetLosesNoCell(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		l := limits{rapid.IntRange(2, 6).Draw(t, "most rows"), rapid.IntRange(2, 5).Draw(t, "most columns"), 1500, excel.file}
		rows, columns := rapid.IntRange(0, 9).Draw(t, "rows"), rapid.IntRange(1, 7).Draw(t, "columns")
		file, notes := written(t, l, counted(rows, columns))
		names, sheets := readBack(file)
		names, seen := slices.DeleteFunc(names, func(name string) bool { return name == "notes" }), map[string]bool{}
		for _, name := range names {
			assert.LessOrEqual(t, len(sheets[name]), l.rows)
			for _, row := range sheets[name][1:] {
				assert.LessOrEqual(t, len(row), l.columns)
				for i, cell := range row {
					column := check.Must(strconv.Atoi(sheets[name][0][i][1:]))
					assert.Equal(t, fmt.Sprint(check.Must(strconv.Atoi(row[0]))+column), cell)
					seen[cell] = true
				}
			}
		}
		assert.Len(t, seen, rows*columns)
		assert.Equal(t, len(names) > 1, len(notes) == 1)
	})
	file, _ := written(t, excel, counted(1, 16_385))
	_, sheets := readBack(file)
	assert.Len(t, sheets["trades"][0], 16_384)
	assert.Equal(t, [][]string{{"c0", "c16384"}, {"0", "16384"}}, sheets["trades (2)"])
	assert.Equal(t, "XFD", columnName(16_383))
}

func TestSheetsGetNamesThatExcelAllows(t *testing.T) {
	var frames []frame.Frame
	long := strings.Repeat("n", 40)
	for _, name := range []string{"run", "RUN", "history", "'a/b[1]?'", long, long, ""} {
		frames = append(frames, oneColumn(name, frame.Texts))
	}
	file, notes := written(t, excel, frames...)
	names, _ := readBack(file)
	assert.Equal(t, []string{"run", "RUN (2)", "history (2)", "_a_b_1___", long[:31], long[:27] + " (2)", "sheet", "notes"}, names)
	assert.Len(t, notes, 6)
}

func TestTheSameFramesGiveTheSameFileWhichIsKnownAsOurs(t *testing.T) {
	file, _ := written(t, excel, counted(50, 5))
	again, _ := written(t, excel, counted(50, 5))
	assert.Equal(t, file, again)
	assert.True(t, IsOne(file[:256]))
	assert.False(t, IsOne(file[:100]))

	var copied bytes.Buffer
	archive := zip.NewWriter(&copied)
	require.NoError(t, archive.AddFS(check.Must(zip.NewReader(bytes.NewReader(file), int64(len(file))))))
	require.NoError(t, archive.Close())
	assert.False(t, IsOne(copied.Bytes()[:256]), "another program has saved it")
}

func TestWritingStopsAtALimitOrAnInterrupt(t *testing.T) {
	small := excel
	small.file = 10_000
	_, err := small.write(t.Context(), io.Discard, []frame.Frame{counted(5000, 5)})
	require.ErrorIs(t, err, errTooBig)
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	_, err = Write(ctx, io.Discard, []frame.Frame{counted(1e12, 5)})
	assert.ErrorIs(t, err, context.Canceled)
}

// heapWatcher notes the most memory that is in use at every 64th write.
type heapWatcher struct{ writes, bytes, most uint64 }

func (w *heapWatcher) Write(data []byte) (int, error) {
	if w.writes, w.bytes = w.writes+1, w.bytes+uint64(len(data)); w.writes%64 == 1 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		w.most = max(w.most, m.HeapAlloc)
	}
	return len(data), nil
}

func TestMemoryDoesNotGrowWithTheRows(t *testing.T) {
	check.Heavy(t)
	var few, many heapWatcher
	check.Must(Write(t.Context(), &few, []frame.Frame{counted(2000, 10)}))
	check.Must(Write(t.Context(), &many, []frame.Frame{counted(130_000, 10)}))
	assert.Greater(t, many.bytes, uint64(4e6))
	assert.Less(t, many.most, few.most+1e6)
}

func BenchmarkWrite(b *testing.B) {
	for _, rows := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			for b.Loop() {
				check.Must(Write(b.Context(), io.Discard, []frame.Frame{counted(rows, 100)}))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows*100), "ns/cell")
		})
	}
}
