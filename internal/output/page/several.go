package page

import (
	"crypto/sha256"
	"fmt"
	"slices"
)

// Several are the results of more than one command, as one page. The head has all the facts of the first, and the first fact
// of each other.
type Several struct {
	Title   string
	Results []Results
}

func (s Several) title() string { return s.Title }

func (s Several) fingerprint() fact {
	hash := sha256.New()
	for _, r := range s.Results {
		hash.Write([]byte(r.fingerprint().Value))
	}
	return fact{"Fingerprint", fmt.Sprintf("%x", hash.Sum(nil)[:8]), "of those of the parts"}
}

func (s Several) facts(run Run) []fact {
	var own, headlines []fact
	for i, r := range s.Results {
		if facts := r.facts(run); i == 0 {
			own = facts
		} else if len(facts) > 0 {
			headlines = append(headlines, facts[0])
		}
	}
	// They follow the figures of the first, and come before what it says of the model and the method.
	at := slices.IndexFunc(own, func(f fact) bool { return f.Name == "Model" || f.Name == "Simulation" })
	if at < 0 {
		at = len(own)
	}
	return slices.Insert(own, at, headlines...)
}

func (s Several) parts() (parts []part) {
	for _, r := range s.Results {
		parts = append(parts, r.parts()...)
	}
	return parts
}

func (s Several) appendix() (parts []part) {
	for _, r := range s.Results {
		parts = append(parts, appendixOf(r)...)
	}
	return parts
}

// fingerprints are those of each part too, which its own command gives.
func fingerprints(r Results) []fact {
	all := []fact{r.fingerprint()}
	if s, is := r.(Several); is {
		for _, part := range s.Results {
			all = append(all, fact{Name: "Fingerprint: " + part.title(), Value: part.fingerprint().Value})
		}
	}
	return all
}
