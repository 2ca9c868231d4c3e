package job

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/sim"
)

// rival is a model to set beside the job's own. It is the field of its name, in a mapping of such models.
type rival struct {
	name   string
	owner  *input.Record // nil if the name is a saved model's file
	usual  bool          // the user did not name it, so it is left out where it does not fit
	shared bool          // it is named for several underlyings, and need fit only one
}

// Rivals are the other models of each underlying.
type Rivals map[*Job][]rival

// usualRivals include the four models of Frankena (2016), table 8.
const usualRivals = "{black-scholes: black-scholes, sabr: sabr, td-sabr: td-sabr, heston: heston, local-vol: local-vol, slv: slv, " +
	"slv-td-sabr: {type: slv, base: td-sabr}, hull-white: {type: hull-white, mean_reversion: 0.03}}"

// usualRivals stand on the line of the market that they are to fit, so that is where their errors are placed.
func (j *Job) usualRivals() *input.Record {
	at := j.top.Section("market").Place
	usual, _ := input.ParseYAML(at.File, []byte(strings.Repeat("\n", at.Line-1)+usualRivals))
	return usual
}

// Rivals returns the models of each underlying's compare section, or else of the job's, or else the usual ones.
// Names, if there are any, choose among all three, or are saved models' files.
func (j *Job) Rivals(names []string) (Rivals, error) {
	all, known := Rivals{}, []string{}
	for _, u := range j.underlyings() {
		defined, defaults, err := u.definedRivals()
		if err != nil {
			return nil, err
		}
		if all[u] = defaults; len(names) > 0 {
			all[u] = u.chooseRivals(defined, names)
		}
		for _, r := range all[u] {
			if err := r.checkSharing(); err != nil {
				return nil, err
			}
		}
		for _, r := range defined {
			if !slices.Contains(known, r.name) {
				known = append(known, r.name)
			}
		}
	}
	known = append(known, "none")
	for _, name := range names {
		if !slices.Contains(known, name) && !namesAFile(name) {
			return nil, fmt.Errorf("--models: %q is not a saved model's file, nor one of %s", input.Excerpt(name), strings.Join(known, ", "))
		}
	}
	return all, nil
}

// definedRivals returns all that an underlying knows, the nearest definition first, and those that it takes by default.
func (j *Job) definedRivals() (defined, defaults []rival, err error) {
	chosen := false
	for _, level := range slices.Compact([]*Job{j, j.root}) {
		section := level.top.Section("compare")
		for _, name := range section.Names() {
			if strings.TrimSpace(name) == "" {
				return nil, nil, section.Wrap(fault.In("compare", "a model needs a name"))
			}
			defined = append(defined, rival{name: name, owner: section, shared: len(level.parts) > 1})
		}
		if section.Err() != nil {
			return nil, nil, section.Err()
		}
		if !chosen && level.top.Has("compare") {
			chosen, defaults = true, slices.Clone(defined)
		}
	}
	usual := j.usualRivals()
	for _, name := range usual.Names() {
		if defined = append(defined, rival{name: name, owner: usual, shared: len(j.root.parts) > 1}); !chosen {
			defaults = append(defaults, rival{name: name, owner: usual, usual: true})
		}
	}
	return defined, defaults, nil
}

// chooseRivals passes over a name that only another underlying defines.
func (j *Job) chooseRivals(defined []rival, names []string) (chosen []rival) {
	for k, name := range names {
		switch i := slices.IndexFunc(defined, func(r rival) bool { return r.name == name }); {
		case name == "none" || slices.Contains(names[:k], name):
		case i >= 0:
			chosen = append(chosen, defined[i])
		case namesAFile(name):
			chosen = append(chosen, rival{name: name, shared: len(j.root.parts) > 1})
		}
	}
	return chosen
}

// checkSharing refuses a saved model for several underlyings, since it was fitted to one.
func (r rival) checkSharing() error {
	const reason = "a saved model is of one underlying, and the job has several; name its file under the compare key of its own"
	switch {
	case !r.shared:
	case r.owner == nil:
		return fmt.Errorf("--models: %s: %s", input.Excerpt(r.name), reason)
	case !r.owner.Nested(r.name) && namesAFile(r.owner.Text(r.name)):
		return r.owner.Locate(fault.In(r.name, reason))
	}
	return nil
}

// suits leaves out the usual rivals that have no quotes to fit, or are for the other kind of market.
func (r rival) suits(u *Job) bool {
	switch {
	case !r.usual:
		return true
	case u.vols == nil:
		return false
	}
	return r.name == "sabr" || u.hasSpot != (r.name == "hull-white")
}

// modelName is the type of the job's model. It says whose it is if that could be taken for a rival's.
func (j *Job) modelName(rivals []rival) string {
	name := cmp.Or(j.modelType, describeModel(j.Model).Model)
	if j.fitted == nil && j.vols != nil {
		name += " (given)"
	}
	if slices.ContainsFunc(rivals, func(r rival) bool { return r.name == name && !r.usual }) {
		name += " (job's)"
	}
	return name
}

// refitAs returns the job under another model. An error that is the input's fault is [Unusable].
func (j *Job) refitAs(ctx context.Context, simulator sim.Simulator, r rival, progress func(float64)) (*Job, error) {
	other, err := j.reread(quoteList{})
	other.name, other.Options = j.name, j.Options
	other.Options.Progress, other.Warnings = progress, nil
	switch {
	case err != nil:
	case r.owner == nil:
		err = other.readModel(r.name)
	default:
		err = other.readModelIn(r.owner.Afresh(), r.name)
	}
	if err != nil {
		return nil, Unusable{err}
	}
	if j.horizon == 0 { // no trade needs the model
		return other, nil
	}
	return other, other.Finish(ctx, simulator)
}
