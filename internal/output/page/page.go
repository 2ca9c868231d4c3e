// Package page writes a run as one HTML file that needs nothing else. docs/report.md is its manual.
package page

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed" // for the template, the style and the script
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/output/report"
	"github.com/lockstep-mc/lockstep/internal/output/study"
)

// Run is what a page is about.
type Run struct {
	Results     Results
	Underlyings []study.Underlying
	Joint       []*study.JointBook
	Lab         study.Lab
	Progress    func(share float64)

	Job, Folder, Version string
	Command              string // quoted for a shell, and printable
	Files                map[string][]byte
	Warnings             []string

	books books
}

// Results are those of one command, such as [Prices], or [Several].
type Results interface {
	title() string
	facts(Run) []fact
	fingerprint() fact
	parts() []part
}

// appendixOf returns the parts that check the model and the simulation, for results that have any. They come last on a page.
func appendixOf(r Results) []part {
	if checked, is := r.(interface{ appendix() []part }); is {
		return checked.appendix()
	}
	return nil
}

// part makes one section. One with no groups does not apply to the run.
type part func(context.Context, Run) section

type section struct {
	ID, Title, Lead string
	Groups          []group
}

// group is what a section has on one underlying.
type group struct {
	Title   string
	Notes   []string
	Legend  []key
	Figures []figure
	Tables  []table
}

type fact struct{ Name, Value, Detail string }

// mostCharted bounds the underlyings that are studied.
const mostCharted = 8

const opening = "<!DOCTYPE html>\n<html lang=\"en\" data-lockstep-report>"

// IsOne reports whether a file starts as a page does.
func IsOne(start []byte) bool { return bytes.HasPrefix(start, []byte(opening)) }

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// Render runs the studies that apply. One that fails says why in its place. The same run gives the same page.
func Render(ctx context.Context, run Run) ([]byte, error) {
	parts := append(run.Results.parts(), appendixOf(run.Results)...)
	facts := run.Results.facts(run)
	for i := range facts {
		facts[i].Value = grouped(facts[i].Value)
	}
	facts = append(facts, run.Results.fingerprint())
	run.books = books{}
	var omission string
	if all := len(run.Underlyings); all > mostCharted {
		omission = fmt.Sprintf("The charts are of the %d underlyings with the most trades, out of %d. "+
			"The tables have them all.", mostCharted, all)
		mostTradesFirst := func(a, b study.Underlying) int {
			return len(b.Trades) + b.JointTrades - len(a.Trades) - a.JointTrades
		}
		run.Underlyings = slices.SortedStableFunc(slices.Values(run.Underlyings), mostTradesFirst)[:mostCharted]
	}
	var sections []section
	for i, part := range parts {
		if s := part(ctx, run); len(s.Groups) > 0 {
			if slices.ContainsFunc(sections, func(other section) bool { return other.ID == s.ID }) {
				s.ID += fmt.Sprint("-", i)
			}
			sections = append(sections, s)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		run.Progress(float64(i+1) / float64(len(parts)+1))
	}
	page, err := template.New("page").Funcs(template.FuncMap{"text": report.Printable}).Parse(layout)
	if err != nil {
		return nil, err
	}
	css, js := asParsed(style), asParsed(script)
	out := bytes.NewBufferString(opening)
	err = page.Execute(out, map[string]any{
		"Title": run.Results.title(), "Job": run.Job, "Command": run.Command,
		"Facts": facts, "Omission": omission, "Sections": sections,
		"Warnings": slices.Compact(slices.Clone(run.Warnings)), "Settings": run.settings(), "Inputs": run.inputs(),
		"Style": template.CSS(css), "Script": template.JS(js),
		"Policy": fmt.Sprintf("default-src 'none'; img-src data:; style-src '%s'; script-src '%s'; "+
			"base-uri 'none'; form-action 'none'", hash(css), hash(js)),
	})
	return out.Bytes(), err
}

// asParsed has the line ends that a browser hashes, whichever the checkout has.
func asParsed(source string) string { return strings.ReplaceAll(source, "\r\n", "\n") }

func hash(source string) string {
	sum := sha256.Sum256([]byte(source))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

// eachUnderlying gives a section a group for each underlying that has something to show.
func (run Run) eachUnderlying(s section, show func(study.Underlying) group) section {
	for _, u := range run.Underlyings {
		if g := show(u); len(g.Notes)+len(g.Figures)+len(g.Tables) > 0 {
			g.Title = u.Name
			s.Groups = append(s.Groups, g)
		}
	}
	return s
}

// eachBook is eachUnderlying for the charts of its own trades.
func (run Run) eachBook(s section, show func(study.Underlying) group) section {
	if slices.ContainsFunc(run.Underlyings, func(u study.Underlying) bool { return u.JointTrades > 0 }) {
		s.Lead += " The charts of one underlying leave out the trades on several assets, and the quantos."
	}
	return run.eachUnderlying(s, func(u study.Underlying) group {
		if len(u.Trades) == 0 && u.JointTrades > 0 {
			return group{}
		}
		return show(u)
	})
}

func (g *group) note(format string, args ...any) {
	g.Notes = append(g.Notes, fmt.Sprintf(format, args...))
}

func notDrawn(err error) group { return group{Notes: []string{whyNot(err)}} }

func whyNot(err error) string { return fmt.Sprintf("Not drawn: %v.", err) }
