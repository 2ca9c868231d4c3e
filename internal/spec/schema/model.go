package schema

import (
	"maps"
	"slices"

	"github.com/lockstep-mc/lockstep/internal/base/shape"
	"github.com/lockstep-mc/lockstep/internal/fit/descriptor"
)

// typed is a mapping whose other keys depend on its type, or that type alone.
func typed(description string, types map[string]shape.Node) (either shape.Node, names []string) {
	names = slices.Sorted(maps.Keys(types))
	var cases []shape.Node
	for _, name := range names {
		keys := types[name]["properties"].(shape.Fields).And(shape.Fields{"type": {}})
		cases = append(cases, shape.When(shape.Whose(name), types[name].With("properties", keys)))
	}
	either = shape.Is("object", "string").Needs("type").
		With("properties", shape.Fields{"type": shape.Word(description, names...)}).
		With("allOf", cases)
	return either.With("examples", names), names // which an editor offers before anything is typed
}

func model() shape.Node {
	keys := map[string]shape.Node{}
	for name, family := range descriptor.Families() {
		keys[name] = family.Keys
	}
	either, names := typed("The family of the model.", keys)
	savedModel := shape.Node{"pattern": `[./\\]`, "description": "The file of a model that lockstep calibrate --out has saved."}
	return either.With("if", shape.Is("string")).With("then", shape.Node{"anyOf": []shape.Node{{"enum": names}, savedModel}})
}

func base() shape.Node {
	keys := map[string]shape.Node{}
	for name, family := range descriptor.BaseFamilies() {
		keys[name] = family.Keys
	}
	either, names := typed("The stochastic vol under the leverage.", keys)
	return either.With("if", shape.Is("string")).With("then", shape.Node{"enum": names})
}
