package workbook

import (
	"fmt"
	"strings"
)

const (
	declaration = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	schemas     = "http://schemas.openxmlformats.org/"
	mainSchema  = schemas + "spreadsheetml/2006/main"
	linkSchema  = schemas + "officeDocument/2006/relationships"
	mediaType   = "application/vnd.openxmlformats-officedocument."

	// These two are how [IsOne] knows a workbook of any release, so they must not change.
	propertiesPart = "docProps/app.xml"
	properties     = declaration + `<Properties xmlns="` + schemas + `officeDocument/2006/extended-properties">` +
		`<Application>Lockstep</Application></Properties>`
)

// style is a place among the cellXfs of styles.
type style int

const (
	plain style = iota
	heading
	headingOfNumbers
	quoted // a text that stays one if its cell is edited
	date
	whole
	twoDecimals
	fourDecimals
	sixDecimals
	scientific
)

const styles = `<styleSheet xmlns="` + mainSchema + `">` +
	`<numFmts count="4"><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd"/><numFmt numFmtId="165" formatCode="0.0000"/>` +
	`<numFmt numFmtId="166" formatCode="0.000000"/><numFmt numFmtId="167" formatCode="0.000E+00"/></numFmts>` +
	`<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>` +
	`<fills count="3"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>` +
	`<fill><patternFill patternType="solid"><fgColor rgb="FFE2E6EC"/></patternFill></fill></fills>` +
	`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
	`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
	`<cellXfs count="10"><xf numFmtId="0"` + unadorned + `/>` +
	`<xf numFmtId="0"` + bold + `/><xf numFmtId="0"` + bold + ` applyAlignment="1"><alignment horizontal="right"/></xf>` +
	`<xf numFmtId="0"` + unadorned + ` quotePrefix="1"/>` +
	`<xf numFmtId="164"` + formatted + `<xf numFmtId="3"` + formatted + `<xf numFmtId="4"` + formatted +
	`<xf numFmtId="165"` + formatted + `<xf numFmtId="166"` + formatted + `<xf numFmtId="167"` + formatted + `</cellXfs>` +
	`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`

const (
	unadorned = ` fontId="0" fillId="0" borderId="0" xfId="0"`
	bold      = ` fontId="1" fillId="2" borderId="0" xfId="0" applyFont="1" applyFill="1" quotePrefix="1"`
	formatted = unadorned + ` applyNumberFormat="1"/>`
)

func sheetPart(place int) string { return fmt.Sprintf("worksheets/sheet%d.xml", place+1) }

// addIndex writes the parts that list the sheets, and the styles.
func (b *book) addIndex() error {
	link := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%s"/>`, id, linkSchema, kind, target)
	}
	links := func(all string) string {
		return `<Relationships xmlns="` + schemas + `package/2006/relationships">` + all + `</Relationships>`
	}
	typed := func(part, kind string) string {
		return fmt.Sprintf(`<Override PartName="/%s" ContentType="%s%s+xml"/>`, part, mediaType, kind)
	}
	var tabs, sheetLinks, sheetTypes strings.Builder
	for i, name := range b.sheets {
		id := fmt.Sprint("rId", i+2)
		fmt.Fprintf(&tabs, `<sheet name="%s" sheetId="%d" r:id="%s"/>`, escaped(name), i+1, id)
		sheetLinks.WriteString(link(id, "worksheet", sheetPart(i)))
		sheetTypes.WriteString(typed("xl/"+sheetPart(i), "spreadsheetml.worksheet"))
	}
	for _, part := range [][2]string{
		{"xl/styles.xml", styles},
		{"xl/workbook.xml", `<workbook xmlns="` + mainSchema + `" xmlns:r="` + linkSchema + `"><bookViews><workbookView/></bookViews>` +
			`<sheets>` + tabs.String() + `</sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", links(link("rId1", "styles", "styles.xml") + sheetLinks.String())},
		{"_rels/.rels", links(link("rId1", "officeDocument", "xl/workbook.xml") + link("rId2", "extended-properties", propertiesPart))},
		{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>` + typed(propertiesPart, "extended-properties") +
			typed("xl/workbook.xml", "spreadsheetml.sheet.main") + typed("xl/styles.xml", "spreadsheetml.styles") +
			sheetTypes.String() + `</Types>`},
	} {
		if err := b.startPart(part[0]); err != nil {
			return err
		}
		b.print(part[1])
		if err := b.out.Flush(); err != nil {
			return err
		}
	}
	return nil
}
