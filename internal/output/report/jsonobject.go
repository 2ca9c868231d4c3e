package report

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"iter"
)

// jsonObject writes what writeJSON would, but holds only one item of a list at a time.
type jsonObject struct {
	out       *bufio.Writer
	item      bytes.Buffer
	encoder   *json.Encoder
	separator string
	err       error
}

func newJSONObject(w io.Writer) *jsonObject {
	o := &jsonObject{out: bufio.NewWriter(w), separator: "{"}
	o.encoder = json.NewEncoder(&o.item)
	return o
}

func (o *jsonObject) write(text string) {
	if o.err == nil {
		_, o.err = o.out.WriteString(text)
	}
}

func (o *jsonObject) key(name string) {
	o.write(o.separator + "\n  \"" + name + "\": ")
	o.separator = ","
}

func (o *jsonObject) value(v any, margin string) {
	o.item.Reset()
	o.encoder.SetIndent(margin, "  ")
	o.err = cmp.Or(o.err, o.encoder.Encode(v))
	o.write(escapeControls(string(bytes.TrimSuffix(o.item.Bytes(), []byte("\n")))))
}

func (o *jsonObject) field(name string, v any) {
	o.key(name)
	o.value(v, "  ")
}

func (o *jsonObject) list(name string, items iter.Seq[any]) {
	o.key(name)
	before, end := "[", "[]"
	for item := range items {
		if o.err != nil {
			return
		}
		o.write(before + "\n    ")
		o.value(item, "    ")
		before, end = ",", "\n  ]"
	}
	o.write(end)
}

func (o *jsonObject) end() error {
	if o.write("\n}\n"); o.err != nil {
		return o.err
	}
	return o.out.Flush()
}
