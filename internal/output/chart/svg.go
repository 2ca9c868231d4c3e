package chart

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// These match only markup, since the library escapes every quotation mark and angle bracket of a text.
var (
	styleAttribute = regexp.MustCompile(`style="[^"]*"`)
	imageMarkup    = strings.NewReplacer("<image ", `<image preserveAspectRatio="none" `, `xlink:href="data:image/jpg`, `href="data:image/png`)
)

func render(size Size, paint func(draw.Canvas)) (svg string, err error) {
	defer func() {
		if problem := recover(); problem != nil { // which is how the library reports an error
			svg, err = "", fmt.Errorf("drawing failed: %v", problem)
		}
	}()
	size = cmp.Or(size, Card)
	canvas := vgsvg.New(vg.Length(size.Width), vg.Length(size.Height))
	paint(draw.Crop(draw.New(canvas), 2, -6, 2, -4))
	var document strings.Builder
	if _, err := canvas.WriteTo(&document); err != nil {
		return "", err
	}
	_, body, _ := strings.Cut(document.String(), "<g ")
	body = styleAttribute.ReplaceAllStringFunc(imageMarkup.Replace(body), asAttributes)
	return fmt.Sprintf(`<svg viewBox="0 0 %v %v" font-size="%v"><g %s`, size.Width, size.Height, labelFont.Size.Points(), body), nil
}

// asAttributes lets a page forbid inline styles. The font is left to the page.
func asAttributes(style string) string {
	var attributes []string
	for declaration := range strings.SplitSeq(strings.Trim(strings.TrimPrefix(style, "style="), `"`), ";") {
		if name, value, _ := strings.Cut(declaration, ":"); !strings.HasPrefix(name, "font-") {
			attributes = append(attributes, name+`="`+value+`"`)
		}
	}
	return strings.Join(attributes, " ")
}

// WidthOf returns that of a drawing of this package.
func WidthOf(svg string) (width float64) {
	_, _ = fmt.Sscanf(svg[:min(len(svg), 64)], `<svg viewBox="0 0 %g`, &width) // anything else has none
	return width
}
