// Package manual reads README.md and docs/*.md, so that what they show can be checked. .ci/docs describes the markers.
package manual

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

// Page is what can be checked of a Markdown file.
type Page struct {
	Path     string
	Snippets []Snippet
	Rules    []Rule
	Links    []Link
	Anchors  []string
}

// Snippet is a fenced block, or code within a sentence.
type Snippet struct {
	Line     int
	Inline   bool
	Language string
	Text     string
	Markers  map[string]string // the rest of each, by its first word
}

// Marked reports whether a block has a marker.
func (s Snippet) Marked(name string) bool {
	_, has := s.Markers[name]
	return has
}

// Rule skips or reduces each command of a page that contains its text.
type Rule struct {
	Line               int
	Text, Less, Reason string // only a rule that skips has a reason
}

// Link is a link or a picture.
type Link struct {
	Line   int
	Target string
}

// Pages reads the manual of the repository at root.
func Pages(root string) (pages []*Page, err error) {
	paths, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if err != nil {
		return nil, err
	}
	for _, path := range slices.Insert(paths, 0, filepath.Join(root, "README.md")) {
		page, err := Read(path)
		if err != nil {
			return nil, err
		}
		pages = append(pages, page)
	}
	return pages, nil
}

// Read refuses a page with a marker that is malformed or has no block.
func Read(path string) (*Page, error) {
	source, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	r := reader{Page: &Page{Path: path}, source: source, markers: map[string]string{}}
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	err = ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		return ast.WalkContinue, r.visit(node)
	})
	if err = cmp.Or(err, r.refuseLooseMarkers()); err != nil {
		return nil, fmt.Errorf("%s:%d: %w", path, r.line, err)
	}
	return r.Page, nil
}

type reader struct {
	*Page
	source  []byte
	line    int
	markers map[string]string // for the block that comes next
}

func (r *reader) visit(node ast.Node) error {
	if at := node.Pos(); at >= 0 {
		r.line = 1 + bytes.Count(r.source[:at], []byte("\n"))
	}
	switch n := node.(type) {
	case *ast.HTMLBlock:
		return r.readMarker(strings.TrimSpace(string(n.Lines().Value(r.source))))
	case *ast.RawHTML:
		if bytes.Contains(n.Segments.Value(r.source), []byte("ci:")) {
			return errMarkerInText
		}
	case *ast.FencedCodeBlock:
		language, text := string(n.Language(r.source)), string(n.Lines().Value(r.source))
		r.Snippets = append(r.Snippets, Snippet{Line: r.line, Language: language, Text: text, Markers: r.markers})
		r.markers = map[string]string{}
	case *ast.CodeSpan:
		r.Snippets = append(r.Snippets, Snippet{Line: r.line, Inline: true, Text: r.words(n)})
	case *ast.Link:
		r.Links = append(r.Links, Link{r.line, string(n.Destination)})
	case *ast.Image:
		r.Links = append(r.Links, Link{r.line, string(n.Destination)})
	case *ast.Heading:
		r.addAnchor(r.words(n))
	}
	return r.refuseLooseMarkers()
}

func (r *reader) words(node ast.Node) (all string) {
	if leaf, is := node.(*ast.Text); is {
		return strings.ReplaceAll(string(leaf.Value(r.source)), "\n", " ")
	}
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		all += r.words(child)
	}
	return all
}

var punctuation = regexp.MustCompile(`[^\pL\pN _-]`)

// addAnchor names a heading as GitHub does.
func (r *reader) addAnchor(heading string) {
	stem := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
	anchor := stem
	for i := 1; slices.Contains(r.Anchors, anchor); i++ {
		anchor = fmt.Sprint(stem, "-", i)
	}
	r.Anchors = append(r.Anchors, anchor)
}
