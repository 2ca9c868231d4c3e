// Package workbook writes frames as an xlsx file (ECMA-376, part 1, chapter 18). docs/workbook.md is its manual.
//
// The file is written here, and not by excelize, because that library holds the whole compressed file in memory, and
// cuts long texts and replaces control characters without a word.
package workbook

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"compress/flate"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/output/frame"
)

// limits are those of one sheet, and of the file.
type limits struct {
	rows, columns    int // with the header
	sheetBytes, file int64
}

// excel keeps the sizes within those of a plain zip archive, since not every reader takes a larger one.
var excel = limits{rows: 1 << 20, columns: 1 << 14, sheetBytes: 1<<31 - 1<<24, file: 1<<32 - 1}

// IsOne reports whether a file starts as those of [Write] do. One that a spreadsheet program has saved again does not.
func IsOne(start []byte) bool {
	const header = 30 // of a zip archive's entry, before its name
	return len(start) > header && bytes.HasPrefix(start, []byte("PK\x03\x04")) &&
		bytes.HasPrefix(start[header:], []byte(propertiesPart+properties))
}

// Write gives each frame a sheet, or several if it is too big for one. It reads the rows twice and keeps none. The notes say
// what had to be split, and are in a sheet too. The same frames give the same bytes.
func Write(ctx context.Context, w io.Writer, frames []frame.Frame) (notes []string, err error) {
	return excel.write(ctx, w, frames)
}

type book struct {
	limits
	archive *zip.Writer
	out     *bufio.Writer // of the part in hand, whose error stays until it is flushed
	sheets  []string      // their names
	notes   []string
	rests   [][]frame.Cell // of the texts that were too long for a cell
}

func (l limits) write(ctx context.Context, w io.Writer, frames []frame.Frame) (notes []string, err error) {
	b := &book{limits: l, archive: zip.NewWriter(&bounded{w, l.file}), out: bufio.NewWriterSize(nil, 1<<16)}
	b.archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	err = b.sign()
	for _, f := range frames {
		if err == nil {
			err = b.addFrame(ctx, f)
		}
	}
	if err == nil {
		err = b.addRemarks(ctx)
	}
	if err != nil {
		return nil, err
	}
	return b.notes, cmp.Or(b.addIndex(), b.archive.Close())
}

// sign puts first, and uncompressed, the part that names the program.
func (b *book) sign() error {
	header := entry(propertiesPart, zip.Store)
	header.CRC32, header.ReaderVersion = crc32.ChecksumIEEE([]byte(properties)), 20
	header.CompressedSize64, header.UncompressedSize64 = uint64(len(properties)), uint64(len(properties))
	part, err := b.archive.CreateRaw(header)
	if err == nil {
		_, err = io.WriteString(part, properties)
	}
	return err
}

// entry is dated 1 January 1980, the first day that the format has.
func entry(name string, method uint16) *zip.FileHeader {
	return &zip.FileHeader{Name: name, Method: method, ModifiedDate: 1<<5 | 1} //nolint:staticcheck // Modified adds a field to each entry
}

// startPart begins one, which ends when out is flushed.
func (b *book) startPart(name string) error {
	part, err := b.archive.CreateHeader(entry(name, zip.Deflate))
	if err == nil {
		b.out.Reset(part)
		b.print(declaration)
	}
	return err
}

func (b *book) print(text string) { _, _ = b.out.WriteString(text) }

func (b *book) printf(format string, args ...any) { _, _ = fmt.Fprintf(b.out, format, args...) }

// addRemarks adds the sheets that say what did not fit.
func (b *book) addRemarks(ctx context.Context) error {
	if len(b.rests) > 0 {
		name := b.freeName("long_texts")
		b.notes = append(b.notes, fmt.Sprintf("a cell holds %d characters, so longer texts go on in the sheet %q", mostLetters, name))
		rests := frame.Frame{Name: name, Columns: frame.ColumnsOf(frame.Texts, "sheet", "cell", "continued"), Rows: slices.Values(b.rests)}
		if err := b.addFrame(ctx, rests); err != nil {
			return err
		}
	}
	if len(b.notes) == 0 {
		return nil
	}
	var rows [][]frame.Cell
	for _, note := range b.notes {
		rows = append(rows, []frame.Cell{frame.Text(note)})
	}
	return b.addFrame(ctx, frame.Frame{Name: "notes", Columns: frame.ColumnsOf(frame.Texts, "note"), Rows: slices.Values(rows)})
}

// bounded refuses to write more than it has room for.
type bounded struct {
	io.Writer
	room int64
}

var errTooBig = errors.New("the workbook would be over 4 GiB; use --format csv")

func (b *bounded) Write(data []byte) (int, error) {
	if b.room -= int64(len(data)); b.room < 0 {
		return 0, errTooBig
	}
	return b.Writer.Write(data)
}
