package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

// The limits of a workbook's expansion. Real sheets expand 5 to 30 times.
const (
	LargestExpansion = 512 << 20 // of all its parts together, and of a sheet's text with the shared strings put in
	MostCompression  = 200       // of a part over smallPart
	smallPart        = 16 << 20
	mostParts        = 10_000
	deepest          = 64 // of the elements in a part
)

// archive is a workbook's parts, by name in lower case.
type archive map[string]*zip.File

// IsWorkbook reports whether a file is an archive, as an xlsx workbook is.
func IsWorkbook(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// openArchive goes by the declared sizes, which archive/zip holds each part to.
func openArchive(data []byte) (archive, error) {
	if bytes.Count(data, []byte("PK\x01\x02")) > mostParts {
		return nil, fmt.Errorf("the workbook is over the limit of %d parts", mostParts)
	}
	reader, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if reader == nil {
		return nil, damaged(err)
	}
	parts, total := archive{}, uint64(0)
	for _, file := range reader.File {
		size := file.UncompressedSize64
		total += min(size, LargestExpansion+1)
		if total > LargestExpansion {
			return nil, fmt.Errorf("the workbook expands beyond the limit of %d MiB; save the table as CSV", LargestExpansion>>20)
		}
		if size > smallPart && size/MostCompression > min(file.CompressedSize64, uint64(len(data))) {
			return nil, fmt.Errorf("the workbook expands beyond the limit of %d times its size; save the table as CSV", MostCompression)
		}
		parts[strings.ToLower(strings.ReplaceAll(file.Name, `\`, "/"))] = file
	}
	return parts, nil
}

func damaged(err error) error {
	if errors.Is(err, errLongRow) {
		return fmt.Errorf("the workbook has a value over the limit of %d MiB", LongestRow>>20)
	}
	return fmt.Errorf("the workbook is damaged or cut short: %w", err)
}

// element is the start or the end of one. At its end it has the text since the last start.
type element struct {
	name       string
	attributes []xml.Attr
	text       []byte
	ends       bool
}

func (e element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e element) isSet(name string) bool {
	return e.attribute(name) == "1" || e.attribute(name) == "true"
}

var errEnough = errors.New("the rest is not needed")

// walk visits a part's elements in order and keeps none, so it needs little memory for any length.
func (a archive) walk(name string, visit func(element) error) error {
	file := a[strings.ToLower(name)]
	if file == nil {
		return damaged(fmt.Errorf("it has no part %.60q", name))
	}
	part, err := file.Open()
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = part.Close() }() // it is in memory
	source := &rowLimitReader{Reader: part}
	decoder, text, open := xml.NewDecoder(source), []byte(nil), []xml.Name(nil)
	for {
		token, err := decoder.RawToken() // Token would keep every namespace that is declared
		if errors.Is(err, io.EOF) && len(open) == 0 {
			return nil
		} else if err != nil {
			return damaged(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			text = append(text, token...)
		case xml.StartElement:
			open, text, source.used = append(open, token.Name), text[:0], 0
			if len(open) > deepest {
				return fmt.Errorf("the workbook is nested beyond the limit of %d levels", deepest)
			}
			err = visit(element{name: token.Name.Local, attributes: token.Attr})
		case xml.EndElement:
			if len(open) == 0 || open[len(open)-1] != token.Name {
				return damaged(fmt.Errorf("the element %.20q ends where it has not begun", token.Name.Local))
			}
			open = open[:len(open)-1]
			err = visit(element{name: token.Name.Local, text: text, ends: true})
		}
		if errors.Is(err, errEnough) {
			return nil
		} else if err != nil {
			return err
		}
	}
}
