package run

import (
	"slices"
	"strings"

	"github.com/lockstep-mc/lockstep/internal/base/warning"
)

// remark is a warning of a comparison, without the models that it is about.
type remark struct {
	warning.Warning
	leftOut    bool   // the message is why they are
	underlying string // that they are left out on, if the job names it
}

// remarks say each thing once, and name every model that met it.
type remarks struct {
	order  []remark
	models map[remark][]string
}

func (all *remarks) add(model string, r remark) {
	if all.models == nil {
		all.models = map[remark][]string{}
	}
	if all.models[r] == nil {
		all.order = append(all.order, r)
	}
	if !slices.Contains(all.models[r], model) {
		all.models[r] = append(all.models[r], model)
	}
}

func (all *remarks) addAll(model string, warnings []warning.Warning) {
	for _, w := range warnings {
		all.add(model, remark{Warning: w})
	}
}

func (all *remarks) warnings() (warnings []warning.Warning) {
	for _, r := range all.order {
		about := strings.Join(all.models[r], ", ")
		if r.leftOut && len(all.models[r]) > 1 {
			about += " are left out"
		} else if r.leftOut {
			about += " is left out"
		}
		if r.underlying != "" {
			about += " on " + r.underlying
		}
		r.Message = about + ": " + r.Message
		warnings = append(warnings, r.Warning)
	}
	return warnings
}
