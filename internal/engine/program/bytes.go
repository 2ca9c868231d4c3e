package program

import (
	"encoding/binary"
	"errors"
	"math"
	"reflect"
)

// Programs in bytes follow the Go types, so they are for hashing and for sending to the same release, not for keeping.
// Every bit of a number survives, which it does not in gob. Many steps share a table, so a long list of numbers that
// has come before is replaced by its place among those.
const longList = 32

// AppendTo appends the same bytes for equal programs.
func (p *Program) AppendTo(data []byte) []byte {
	e := encoder{data: data, lists: map[string]int{}}
	e.value(reflect.ValueOf(p).Elem())
	return e.data
}

type encoder struct {
	data  []byte
	lists map[string]int
}

func (e *encoder) integer(n int64) { e.data = binary.AppendVarint(e.data, n) }

func (e *encoder) value(v reflect.Value) {
	switch v.Kind() {
	case reflect.Float64:
		e.data = binary.LittleEndian.AppendUint64(e.data, math.Float64bits(v.Float()))
	case reflect.Int:
		e.integer(v.Int())
	case reflect.Uint64:
		e.integer(int64(v.Uint()))
	case reflect.Bool:
		e.integer(0)
		if v.Bool() {
			e.data[len(e.data)-1] = 2
		}
	case reflect.String:
		e.integer(int64(v.Len()))
		e.data = append(e.data, v.String()...)
	case reflect.Slice:
		e.list(v)
	default:
		for i := range v.NumField() {
			e.value(v.Field(i))
		}
	}
}

func isLongList(t reflect.Type, length int) bool {
	return length >= longList && t.Elem().Kind() == reflect.Float64
}

func (e *encoder) list(v reflect.Value) {
	start := len(e.data)
	e.integer(int64(v.Len()))
	for i := range v.Len() {
		e.value(v.Index(i))
	}
	if !isLongList(v.Type(), v.Len()) {
		return
	}
	if place, known := e.lists[string(e.data[start:])]; known {
		e.data = binary.AppendVarint(e.data[:start], int64(-1-place))
	} else {
		e.lists[string(e.data[start:])] = len(e.lists)
	}
}

// Parse is the inverse of [Program.AppendTo]. It does not check that the program can run.
func Parse(data []byte) (*Program, error) {
	p, d := new(Program), decoder{data: data}
	d.value(reflect.ValueOf(p).Elem())
	if d.failed || len(d.data) > 0 {
		return nil, errors.New("a program is malformed")
	}
	return p, nil
}

type decoder struct {
	data   []byte
	lists  []reflect.Value
	failed bool
}

func (d *decoder) take(length int64) (taken []byte) {
	d.failed = d.failed || length < 0 || length > int64(len(d.data))
	if d.failed {
		return make([]byte, 8)
	}
	taken, d.data = d.data[:length], d.data[length:]
	return taken
}

func (d *decoder) integer() int64 {
	n, length := binary.Varint(d.data)
	d.failed = d.failed || length <= 0
	d.take(int64(length))
	return n
}

func (d *decoder) value(v reflect.Value) {
	switch v.Kind() {
	case reflect.Float64:
		v.SetFloat(math.Float64frombits(binary.LittleEndian.Uint64(d.take(8))))
	case reflect.Int:
		v.SetInt(d.integer())
	case reflect.Uint64:
		v.SetUint(uint64(d.integer()))
	case reflect.Bool:
		v.SetBool(d.integer() != 0)
	case reflect.String:
		v.SetString(string(d.take(d.integer())))
	case reflect.Slice:
		d.list(v)
	default:
		for i := range v.NumField() {
			d.value(v.Field(i))
		}
	}
}

func (d *decoder) list(v reflect.Value) {
	switch length := d.integer(); {
	case d.failed || length == 0:
	case length < 0 && -1-length < int64(len(d.lists)) && isLongList(v.Type(), longList):
		v.Set(d.lists[-1-length])
	case length < 0 || length > int64(len(d.data)):
		d.failed = true
	default:
		v.Set(reflect.MakeSlice(v.Type(), int(length), int(length)))
		for i := range v.Len() {
			d.value(v.Index(i))
		}
		if isLongList(v.Type(), v.Len()) {
			d.lists = append(d.lists, v)
		}
	}
}
