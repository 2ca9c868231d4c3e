package shard

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

// A shard is text, so that it survives a log or a shell's variable. Its first line is the header, in JSON. Each other is
// the base64 of some of the records' bytes and of a CRC-32C of all before, the header too. The last has only the CRC.
// So nothing is used before it has been checked.
const (
	format = "lockstep-shard"

	lineBytes   = 12 << 10
	longestLine = 17 << 10
)

// Version is that of the format that is written.
const Version = 6

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	lineCode   = base64.StdEncoding.Strict()
)

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Engine  string `json:"engine"`
	Job     string `json:"job"`
	Share
}

type lineWriter struct {
	to         io.Writer
	crc        uint32
	data, line []byte // the line starts as the header, which goes out with the first data
}

func newLineWriter(to io.Writer, h header) *lineWriter {
	line, _ := json.Marshal(h) // which has only text and integers
	return &lineWriter{to: to, crc: crc32.Checksum(line, castagnoli), line: append(line, '\n')}
}

func (w *lineWriter) Write(data []byte) (int, error) {
	for part := range slices.Chunk(data, lineBytes) {
		if err := w.writeLine(part); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

func (w *lineWriter) writeLine(data []byte) error {
	w.crc = crc32.Update(w.crc, castagnoli, data)
	w.data = binary.LittleEndian.AppendUint32(append(w.data[:0], data...), w.crc)
	w.line = append(lineCode.AppendEncode(w.line, w.data), '\n')
	_, err := w.to.Write(w.line)
	w.line = w.line[:0]
	return err
}

func (w *lineWriter) end() error { return w.writeLine(nil) }

type lineReader struct {
	from         *bufio.Reader
	lines        int
	crc          uint32
	data, unread []byte
	err          error
}

var errNotAShard = errors.New("is not a shard that lockstep price --shard has written")

// newLineReader has checked the header by the time that it returns.
func newLineReader(from io.Reader) (*lineReader, header, error) {
	r, h := &lineReader{from: bufio.NewReaderSize(from, longestLine)}, header{}
	start, err := r.from.Peek(len(format) + 12)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, h, err
	case len(start) == 0:
		return nil, h, errors.New("is empty; run that shard again")
	case !bytes.HasPrefix([]byte(`{"format":"`+format+`"`), start):
		return nil, h, errNotAShard
	}
	line, err := r.line()
	if err != nil {
		return nil, h, err
	}
	if err = json.Unmarshal(line, &h); h.Version > Version {
		return nil, h, fmt.Errorf("is in version %d of the format, and this release reads up to %d", h.Version, Version)
	}
	if err != nil || h.Version < 1 || h.check() != nil {
		return nil, h, damaged("its first line is not a sound header")
	}
	r.crc = crc32.Checksum(line, castagnoli)
	return r, h, r.next()
}

func (r *lineReader) line() ([]byte, error) {
	line, err := r.from.ReadSlice('\n')
	switch r.lines++; {
	case errors.Is(err, io.EOF):
		err = errCutShort
	case errors.Is(err, bufio.ErrBufferFull):
		err = damaged("line %d is too long", r.lines)
	}
	return bytes.TrimRight(line, "\r\n"), err
}

func (r *lineReader) next() error {
	line, err := r.line()
	if err != nil {
		return err
	}
	r.data, err = lineCode.AppendDecode(r.data[:0], line)
	if err == nil && len(r.data) >= crc32.Size {
		data, crc := r.data[:len(r.data)-crc32.Size], r.data[len(r.data)-crc32.Size:]
		r.crc = crc32.Update(r.crc, castagnoli, data)
		if r.crc == binary.LittleEndian.Uint32(crc) {
			r.unread = data
			if len(data) == 0 {
				r.err = r.end()
			}
			return nil
		}
	}
	return damaged("the checksum fails at line %d", r.lines)
}

// end returns io.EOF if nothing but blank lines follows.
func (r *lineReader) end() error {
	for {
		if b, err := r.from.ReadByte(); err != nil {
			return err
		} else if b != '\r' && b != '\n' {
			return fmt.Errorf("goes on after its end at line %d; each shard needs a file of its own", r.lines)
		}
	}
}

func (r *lineReader) Read(into []byte) (int, error) {
	if len(r.unread) == 0 && r.err == nil {
		if err := r.next(); err != nil {
			r.err = err
		}
	}
	if len(r.unread) == 0 {
		return 0, r.err
	}
	n := copy(into, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}
