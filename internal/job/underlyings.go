package job

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/fault"
	"github.com/lockstep-mc/lockstep/internal/spec/input"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/pricing"
)

func (j *Job) readUnderlying(savedModel string) (err error) {
	for _, section := range []string{"market", "model"} {
		if !j.top.Has(section) && (section != "model" || savedModel == "") {
			j.top.Refuse(section, "is missing")
		}
	}
	if err = j.top.ErrIn("market"); err == nil {
		err = j.readMarket(j.top.Section("market"))
	}
	if j.broken = err != nil; j.broken {
		j.Market, j.vols = market.Market{Spot: j.Market.Spot}, nil
		j.Market.Domestic, _ = market.FlatCurve(0) // so that the model's own parameters can still be checked
	}
	if j.top.ErrIn("model") == nil {
		err = input.Join(err, j.readModel(savedModel))
	}
	j.broken = err != nil || j.Model == nil
	return input.Join(j.top.Err(), err)
}

func (j *Job) readUnderlyings(savedModel string) error {
	for _, name := range []string{"market", "model"} {
		if j.top.Has(name) {
			j.top.Refuse(name, "goes under each of the underlyings")
		}
	}
	all := j.top.Section("underlyings")
	if j.broken = len(all.Names()) == 0; j.broken {
		return cmp.Or(all.Err(), j.top.Locate(fault.In("underlyings", "is empty")))
	}
	if savedModel != "" && len(all.Names()) > 1 {
		j.top.Refuse("underlyings", "there are several, so name a saved model's file as the model of its own, not with --model")
		savedModel = ""
	}
	var errs []error
	for _, name := range all.Names() {
		part := &Job{root: j, name: name, top: all.Section(name), calendar: j.calendar, Options: j.Options, warned: j.warned, files: j.files}
		if name == "" || j.named(name) != nil {
			all.Refuse(name, "needs a name that differs from the others in more than letter case")
		}
		part.top.Allow("market", "model", "currency", "base", "compare")
		err := part.readUnderlying(savedModel)
		part.readCurrencies()
		errs, j.parts = append(errs, err, part.top.ErrIn("currency"), part.top.ErrIn("base")), append(j.parts, part)
	}
	return input.Join(all.Err(), input.Join(errs...))
}

func (j *Job) underlyings() []*Job {
	if j.parts == nil {
		return []*Job{j}
	}
	return j.parts
}

// named matches in any letter case, and returns nil if there is none.
func (j *Job) named(name string) *Job {
	if i := slices.IndexFunc(j.parts, func(part *Job) bool { return strings.EqualFold(part.name, name) }); i >= 0 {
		return j.parts[i]
	}
	return nil
}

func (j *Job) notAnUnderlying(name string) error {
	if j.parts == nil {
		return fault.In("underlying", "%q is not in the job, which has no underlyings section", input.Excerpt(name))
	}
	return fault.In("underlying", "%q is not one of %s", input.Excerpt(name), j.names())
}

func (j *Job) names() string {
	var names []string
	for _, part := range j.parts {
		names = append(names, part.name)
	}
	return strings.Join(names, ", ")
}

// underlyingOf fails the row, and returns the first, if the row names none of them.
func (j *Job) underlyingOf(row *input.Record) *Job {
	if j.parts == nil || len(j.parts) == 1 && !row.Has(pricing.ByUnderlying) {
		return j.underlyings()[0]
	}
	part := j.named(row.Text(pricing.ByUnderlying))
	if part == nil {
		refuse(row, j.notAnUnderlying(row.Text(pricing.ByUnderlying)))
	}
	return cmp.Or(part, j.parts[0])
}

// Select returns the job of one underlying. Its name may be empty if there is no other.
func (j *Job) Select(name string) (*Job, error) {
	part := j.named(name)
	switch {
	case name == "" && len(j.parts) > 1:
		return nil, fmt.Errorf("underlying: the job has several, so name one of %s", j.names())
	case name == "":
		part = j.underlyings()[0]
	case part == nil:
		return nil, j.notAnUnderlying(name)
	}
	part.Options, part.pathsGiven = j.Options, j.pathsGiven
	return part, nil
}
