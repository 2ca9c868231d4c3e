package manual

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

var (
	skipRule    = regexp.MustCompile(`^<!-- ci: skip "([^"]+)" (\S.*) -->$`)
	reduceRule  = regexp.MustCompile(`^<!-- ci: reduce "([^"]+)" "([^"]*)" -->$`)
	blockMarker = regexp.MustCompile(`^<!-- ci: (output|status \d+|(?:file|in|under) \S+|skip [^"\s].*) -->$`)

	errMarkerInText = errors.New("a marker needs a line of its own")
)

func (r *reader) readMarker(comment string) error {
	if parts := skipRule.FindStringSubmatch(comment); parts != nil {
		r.Rules = append(r.Rules, Rule{Line: r.line, Text: parts[1], Reason: parts[2]})
	} else if parts := reduceRule.FindStringSubmatch(comment); parts != nil {
		r.Rules = append(r.Rules, Rule{Line: r.line, Text: parts[1], Less: parts[2]})
	} else if parts := blockMarker.FindStringSubmatch(comment); parts != nil {
		name, rest, _ := strings.Cut(parts[1], " ")
		r.markers[name] = rest
	} else if strings.Contains(comment, "ci:") {
		return fmt.Errorf("%s is none of the markers that .ci/docs lists", comment)
	}
	return nil
}

func (r *reader) refuseLooseMarkers() error {
	for name := range r.markers {
		return fmt.Errorf("the marker %q must stand just before a fenced block", name)
	}
	return nil
}
