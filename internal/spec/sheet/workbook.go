package sheet

import (
	"errors"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// Workbook is an xlsx file (ECMA-376, part 1, chapter 18).
//
// It is read here, and not by a library, because a table needs each cell's type and format, and must tell a formula
// that was never worked out from an empty cell. Libraries give those only once the whole sheet is in memory as a
// dense grid, whose size a small file can make any.
type Workbook struct {
	Sheets   []Worksheet
	From1904 bool // its dates count days from then, and not from 1900

	parts        archive
	uncalculated bool // by the library that wrote it, which saves 0 for each formula
	strings      []string
	formats      []format // by style
}

// Worksheet is one of a workbook's tabs.
type Worksheet struct {
	Name   string
	Hidden bool
	part   string
}

// OpenWorkbook reads all but the sheets' cells.
func OpenWorkbook(data []byte) (*Workbook, error) {
	parts, err := openArchive(data)
	if err != nil {
		return nil, err
	}
	top, _ := parts.links("") // an archive without them has no main part
	main := top.byKind["officeDocument"]
	if !strings.HasSuffix(main, ".xml") {
		return nil, errors.New("this archive is not an xlsx workbook; save the table as xlsx or CSV")
	}
	links, err := parts.links(main)
	if err != nil {
		return nil, err
	}
	w := &Workbook{parts: parts}
	err = parts.walk(main, func(e element) error {
		switch part := links.byID[e.attribute("id")]; {
		case e.name == "workbookPr" && e.isSet("date1904"):
			w.From1904 = true
		case e.name == "calcPr" && e.isSet("fullCalcOnLoad"):
			w.uncalculated = true
		case e.name == "sheet" && part != "":
			w.Sheets = append(w.Sheets, Worksheet{e.attribute("name"), strings.HasSuffix(e.attribute("state"), "idden"), part})
		}
		return nil
	})
	switch {
	case err != nil:
		return nil, err
	case len(w.Sheets) == 0:
		return nil, errors.New("this archive has no worksheets; save the table as xlsx or CSV")
	case len(w.Sheets) > len(parts):
		return nil, damaged(errors.New("it lists more sheets than it holds"))
	}
	if part := links.byKind["sharedStrings"]; part != "" {
		err = w.readStrings(part)
	}
	if part := links.byKind["styles"]; part != "" && err == nil {
		err = w.readStyles(part)
	}
	return w, err
}

// links are the parts that one refers to.
type links struct{ byID, byKind map[string]string }

func (a archive) links(from string) (links, error) {
	folder, name := path.Split(from)
	l := links{map[string]string{}, map[string]string{}}
	return l, a.walk(folder+"_rels/"+name+".rels", func(e element) error {
		if e.name == "Relationship" && !e.ends {
			target := e.attribute("Target")
			if !path.IsAbs(target) {
				target = path.Join(folder, target)
			}
			target = strings.TrimPrefix(target, "/")
			l.byID[e.attribute("Id")], l.byKind[path.Base(e.attribute("Type"))] = target, target
		}
		return nil
	})
}

// richText joins the runs of a string, without the guides to their pronunciation.
type richText struct {
	text     []byte
	phonetic bool
}

func (r *richText) add(e element) error {
	switch {
	case e.name == "rPh":
		r.phonetic = !e.ends
	case e.name == "t" && e.ends && !r.phonetic:
		r.text = append(r.text, e.text...)
		if len(r.text) > LongestRow {
			return damaged(errLongRow)
		}
	}
	return nil
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// take returns the string, and starts another.
func (r *richText) take() string {
	text := string(r.text)
	r.text = r.text[:0]
	if strings.Contains(text, "_x") {
		text = escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16)
			return string(rune(code))
		})
	}
	return strings.TrimSpace(text)
}

func (w *Workbook) readStrings(part string) error {
	var text richText
	return w.parts.walk(part, func(e element) error {
		if e.name == "si" && e.ends {
			w.strings = append(w.strings, text.take())
		}
		return text.add(e)
	})
}
