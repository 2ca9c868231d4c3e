// Package input reads YAML and CSV into records whose every value knows its file and line.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const largestFile = 256 << 20

// Place is where a value was written.
type Place struct {
	File string
	Line int
}

func (p Place) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// Wrap puts the place before an error, if there is one.
func (p Place) Wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", p, err)
}

// ReadFile returns a file's bytes, up to a limit far above real use.
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(file, largestFile+1))
	if len(data) > largestFile {
		err = fmt.Errorf("%s: the file is over the limit of %d MiB", path, largestFile>>20)
	}
	return data, errors.Join(err, file.Close())
}

// Decode returns UTF-8 with Unix line ends, from UTF-8 or from UTF-16 with a byte-order mark.
func Decode(name string, data []byte) ([]byte, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	line := 0
	for text := range bytes.Lines(data) {
		line++
		if !utf8.Valid(text) || bytes.ContainsAny(text, "\x00\uFFFD") {
			return nil, Place{name, line}.Wrap(errors.New("this is not UTF-8 text; save the file as UTF-8"))
		}
	}
	return data, nil
}
