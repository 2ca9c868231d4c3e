package descriptor

import (
	"reflect"
	"slices"

	"github.com/lockstep-mc/lockstep/calibrate"
	"github.com/lockstep-mc/lockstep/market"
	"github.com/lockstep-mc/lockstep/models"
)

// Unwrap returns the model that a caller's own type embeds, or nil if that is nil.
// Such a type cannot have a process of its own, since it cannot name the type of one.
func Unwrap(model models.Model) models.Model { return embedded(reflect.ValueOf(model), 0) }

// CheckWrapper runs the check of such a type, which may be its own.
func CheckWrapper(model models.Model, m market.Market) error {
	if isOwn(reflect.Indirect(reflect.ValueOf(model))) {
		return nil
	}
	return model.Check(m)
}

var ownPackages = []string{
	reflect.TypeFor[models.SABR]().PkgPath(), reflect.TypeFor[calibrate.SABRFit]().PkgPath(), reflect.TypeFor[nudgedSABR]().PkgPath(),
}

func isOwn(v reflect.Value) bool { return slices.Contains(ownPackages, v.Type().PkgPath()) }

func embedded(v reflect.Value, depth int) models.Model {
	const deepest = 16 // since a wrapper may wrap itself
	for v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	target := reflect.Indirect(v)
	if target.Kind() != reflect.Struct || depth > deepest {
		return nil
	}
	if isOwn(target) {
		return modelOf(v)
	}
	for field, value := range target.Fields() {
		if !field.Anonymous {
			continue
		}
		if model := embedded(value, depth+1); model != nil {
			return model
		}
	}
	return nil
}

// modelOf also takes a model that is embedded by value and has its methods on its pointer.
func modelOf(v reflect.Value) models.Model {
	if !v.CanInterface() {
		return nil
	}
	if model, is := v.Interface().(models.Model); is || !v.CanAddr() {
		return model
	}
	model, _ := v.Addr().Interface().(models.Model)
	return model
}
