package input

import (
	"fmt"
	"io"

	"go.yaml.in/yaml/v3"
)

// Digest writes all that some fields say, and not where they stand. With no names it takes every field that has a value.
// It calls visit with each text, which may name a file.
func (r *Record) Digest(w io.Writer, visit func(text string), names ...string) {
	if names == nil {
		names = r.Names()
	}
	for _, name := range names {
		f := r.find(name)
		if f == nil {
			continue
		}
		_, _ = fmt.Fprintf(w, "%q %q %t %t %d;", f.name, f.text, f.typed, f.guessed, f.sign) // a hash cannot fail
		if visit(f.text); f.node != nil {
			digestNode(w, visit, f.node)
		}
	}
}

func digestNode(w io.Writer, visit func(text string), node *yaml.Node) {
	node = resolve(node)
	_, _ = fmt.Fprintf(w, "%d %d %s %q;", node.Kind, len(node.Content), node.ShortTag(), node.Value)
	visit(node.Value)
	for _, inner := range node.Content {
		digestNode(w, visit, inner)
	}
}
