package spec

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/base/warning"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
)

// Rival is a model to set beside the job's own.
type Rival struct {
	Name string
	Model
	Err      error // why it cannot be read for this underlying
	Warnings []warning.Warning
	Usual    bool // the user did not name it, so it is left out where it does not fit
	Shared   bool // it is named for several underlyings, and need fit only one

	owner *input.Record // the mapping in which it is the key of its name; nil if that is a saved model's file
}

// usualRivals include the four models of Frankena (2016), table 8.
const usualRivals = "{black-scholes: black-scholes, sabr: sabr, td-sabr: td-sabr, heston: heston, local-vol: local-vol, " +
	"slv: slv, slv-td-sabr: {type: slv, base: td-sabr}, hull-white: {type: hull-white, mean_reversion: 0.03}}"

// readRivals takes the models of each underlying's compare section, or else of the job's, or else the usual ones.
// Names, if there are any, choose among all three, or are saved models' files.
func (j *jobReader) readRivals() error {
	names, known := j.with.Rivals, []string{}
	for _, u := range j.parts {
		defined, chosen, err := u.definedRivals()
		if err != nil {
			return err
		}
		if len(names) > 0 {
			chosen = u.chooseRivals(defined, names)
		}
		for _, r := range chosen {
			if err := r.checkSharing(); err != nil {
				return err
			}
			if u.suits(r) {
				u.Rivals = append(u.Rivals, u.readRival(r))
			}
		}
		for _, r := range defined {
			if !slices.Contains(known, r.Name) {
				known = append(known, r.Name)
			}
		}
	}
	known = append(known, "none")
	for _, name := range names {
		if !slices.Contains(known, name) && !namesAFile(name) {
			return fmt.Errorf("--models: %q is not a saved model's file, nor one of %s", fault.Excerpt(name), strings.Join(known, ", "))
		}
	}
	return nil
}

// readStatedRivals reads the compare sections for a check. Whatever is wrong becomes the error of a rival.
func (j *jobReader) readStatedRivals() {
	for _, u := range j.parts {
		if u.Broken || !u.at.Has("compare") && !j.top.Has("compare") {
			continue
		}
		_, stated, err := u.definedRivals()
		if err != nil {
			u.Rivals = append(u.Rivals, Rival{Err: err})
		}
		for _, r := range stated {
			r.Err = r.checkSharing()
			if r.Err == nil {
				r = u.readRival(r)
			}
			u.Rivals = append(u.Rivals, r)
		}
	}
}

// readRival keeps its warnings apart from the job's.
func (j *underlyingReader) readRival(r Rival) Rival {
	apart := *j.jobReader
	apart.Spec, apart.warned = &Spec{}, maps.Clone(j.warned)
	reader := &underlyingReader{&apart, j.Underlying}
	if r.owner == nil {
		r.Model, r.Err = reader.readOwnModel(r.Name)
	} else {
		r.Model, r.Err = reader.readModel(r.owner.Afresh(), r.Name)
	}
	r.Warnings = apart.Warnings
	return r
}

// definedRivals returns all that an underlying knows, the nearest definition first, and those that it takes by default.
func (j *underlyingReader) definedRivals() (defined, defaults []Rival, err error) {
	chosen, several := false, len(j.parts) > 1
	for _, level := range slices.Compact([]*input.Record{j.at, j.top}) {
		section := level.Section("compare")
		for _, name := range section.Names() {
			if strings.TrimSpace(name) == "" {
				return nil, nil, section.Wrap(fault.In("compare", "a model needs a name"))
			}
			defined = append(defined, Rival{Name: name, owner: section, Shared: several && level == j.top})
		}
		if section.Err() != nil {
			return nil, nil, section.Err()
		}
		if !chosen && level.Has("compare") {
			chosen, defaults = true, slices.Clone(defined)
		}
	}
	// The usual ones stand on the line of the market that they are to fit, so that is where their errors are placed.
	usual, _ := input.ParseYAML(j.marketAt.File, []byte(strings.Repeat("\n", j.marketAt.Line-1)+usualRivals))
	for _, name := range usual.Names() {
		defined = append(defined, Rival{Name: name, owner: usual, Shared: several})
		if !chosen {
			defaults = append(defaults, Rival{Name: name, owner: usual, Usual: true})
		}
	}
	return defined, defaults, nil
}

// chooseRivals passes over a name that only another underlying defines.
func (j *underlyingReader) chooseRivals(defined []Rival, names []string) (chosen []Rival) {
	for k, name := range names {
		switch i := slices.IndexFunc(defined, func(r Rival) bool { return r.Name == name }); {
		case name == "none" || slices.Contains(names[:k], name):
		case i >= 0:
			chosen = append(chosen, defined[i])
		case namesAFile(name):
			chosen = append(chosen, Rival{Name: name, Shared: len(j.parts) > 1})
		}
	}
	return chosen
}

// checkSharing refuses a saved model for several underlyings, since it was fitted to one.
func (r Rival) checkSharing() error {
	const reason = "a saved model is of one underlying, and the job has several; name its file under the compare key of its own"
	switch {
	case !r.Shared:
	case r.owner == nil:
		return fmt.Errorf("--models: %s: %s", fault.Excerpt(r.Name), reason)
	case !r.owner.Nested(r.Name) && namesAFile(r.owner.Text(r.Name)):
		return r.owner.Locate(fault.In(r.Name, reason))
	}
	return nil
}

// suits leaves out the usual rivals that have no quotes to fit, or are for the other kind of market.
func (j *underlyingReader) suits(r Rival) bool {
	switch {
	case !r.Usual:
		return true
	case j.Quotes == nil:
		return false
	}
	return r.Name == "sabr" || j.HasSpot != (r.Name == "hull-white")
}
