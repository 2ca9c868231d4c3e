package manual

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
)

// BrokenLinks returns an error for each link to a file or a heading that is not there. Other sites are not asked.
func (p *Page) BrokenLinks() (problems []error) {
	for _, link := range p.Links {
		if err := p.follow(link.Target); err != nil {
			problems = append(problems, fmt.Errorf("%s:%d: the link to %s: %w", p.Path, link.Line, link.Target, err))
		}
	}
	return problems
}

func (p *Page) follow(target string) error {
	address, err := url.Parse(target)
	if err != nil || address.IsAbs() {
		return err
	}
	path := p.Path
	if address.Path != "" {
		path = filepath.Join(filepath.Dir(p.Path), address.Path)
	}
	if _, err := os.Stat(path); err != nil || address.Fragment == "" {
		return err
	}
	other, err := Read(path)
	if err == nil && !slices.Contains(other.Anchors, address.Fragment) {
		err = fmt.Errorf("%s has no such heading", path)
	}
	return err
}
