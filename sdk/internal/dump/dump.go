// Package dump shows any Go value as JSON of bounded size, unexported fields
// included, so that plugins need no code to be inspected.
package dump

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"unsafe"

	"github.com/simsim-go/simsim/internal/conf/schema"
)

// bounds are where a dump is cut.
type bounds struct {
	depth   int
	entries int // of one list or map
	values  int // of one dump
	text    int
}

var short = bounds{depth: 6, entries: 64, values: 4000, text: 1000}

// JSON dumps value. Keys are field names in snake case, and "…" marks a cut. A
// field tagged inspect:"-" is left out, and a value with an Inspect or String
// method is shown as that returns it.
func JSON(value any) json.RawMessage {
	d := newDumper(short)
	d.value(reflect.ValueOf(value), 0, true)
	return d.out
}

// Named is JSON with the number and name of each value of type lp, unless name has none for it.
func Named(value any, lp reflect.Type, name func(int64) string) json.RawMessage {
	d := newDumper(short)
	d.lp, d.name = lp, name
	d.value(reflect.ValueOf(value), 0, true)
	return d.out
}

type dumper struct {
	lp   reflect.Type
	name func(int64) string

	out    []byte
	values int
	open   map[unsafe.Pointer]bool // the pointers being followed
	most   bounds
	// overflowed says that the bound on depth or values has made a cut.
	overflowed bool
	path       []string // what is left of the way to the part to dump
	// sizesOfMaps shows no more of them, so that ordering a map that holds itself ends.
	sizesOfMaps bool
}

func newDumper(most bounds) *dumper { return &dumper{open: map[unsafe.Pointer]bool{}, most: most} }

func (d *dumper) text(s string) {
	if len(s) > d.most.text {
		s = s[:d.most.text] + "…"
	}
	quoted, _ := json.Marshal(s) // a string always encodes
	d.out = append(d.out, quoted...)
}

// custom shows v by its own method, if it has one that does not panic.
func (d *dumper) custom(v reflect.Value, depth int) (done bool) {
	if v.CanAddr() {
		v = reflect.NewAt(v.Type(), v.Addr().UnsafePointer()) // lifts the bar on unexported fields
	}
	if !v.CanInterface() {
		return false
	}
	defer func() { _ = recover() }()
	switch own := v.Interface().(type) {
	case interface{ Inspect() any }:
		d.value(reflect.ValueOf(own.Inspect()), depth, false)
	case fmt.Stringer:
		d.text(own.String())
	default:
		return false
	}
	return true
}

func (d *dumper) value(v reflect.Value, depth int, ownMethods bool) {
	d.values++
	switch kind := v.Kind(); {
	case !v.IsValid(), (kind == reflect.Pointer || kind == reflect.Interface) && v.IsNil():
		d.out = append(d.out, "null"...)
	case kind == reflect.Interface:
		d.value(readable(v).Elem(), depth, ownMethods)
	case kind == reflect.Pointer:
		d.pointer(v, depth, ownMethods)
	case ownMethods && d.custom(v, depth):
	case len(d.path) > 0:
		d.descend(v)
	case kind == reflect.Bool:
		d.out = strconv.AppendBool(d.out, v.Bool())
	case v.Type() == d.lp && d.name(v.Int()) != "":
		d.out = fmt.Appendf(d.out, `{"#lp":%d,"name":`, v.Int())
		d.text(d.name(v.Int()))
		d.out = append(d.out, '}')
	case v.CanInt():
		d.out = strconv.AppendInt(d.out, v.Int(), 10)
	case v.CanUint():
		d.out = strconv.AppendUint(d.out, v.Uint(), 10)
	case v.CanFloat() && !math.IsNaN(v.Float()) && !math.IsInf(v.Float(), 0):
		d.out = strconv.AppendFloat(d.out, v.Float(), 'g', -1, v.Type().Bits())
	case v.CanFloat(), v.CanComplex(), kind == reflect.String:
		d.text(fmt.Sprint(v))
	case depth >= d.most.depth || d.values > d.most.values:
		d.overflowed = true
		d.text("…")
	case kind == reflect.Struct:
		d.object(fieldsOf(v, map[string]bool{}), depth)
	case kind == reflect.Slice, kind == reflect.Array:
		d.list(v, depth)
	case kind == reflect.Map && d.sizesOfMaps:
		d.out = strconv.AppendInt(d.out, int64(v.Len()), 10)
	case kind == reflect.Map:
		d.object(entriesOf(v), depth)
	default:
		d.text(kind.String())
	}
}

func readable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem()
	}
	return v
}

func (d *dumper) pointer(v reflect.Value, depth int, ownMethods bool) {
	address := v.UnsafePointer()
	if d.open[address] && ownMethods {
		d.text("…")
		return
	}
	d.open[address] = true
	d.value(v.Elem(), depth, ownMethods)
	delete(d.open, address)
}

func (d *dumper) key(name string) {
	d.separate('{')
	d.text(name)
	d.out = append(d.out, ':')
}

func (d *dumper) separate(opener byte) {
	if d.out[len(d.out)-1] != opener {
		d.out = append(d.out, ',')
	}
}

// entry is a struct's field or a map's entry.
type entry struct {
	key   string
	value reflect.Value
}

// fieldsOf flattens embedded structs, as Go's selectors do.
func fieldsOf(v reflect.Value, taken map[string]bool) (fields []entry) {
	var embedded []reflect.Value
	for i := range v.NumField() {
		field, value := v.Type().Field(i), v.Field(i)
		name := schema.SnakeCase(field.Name)
		switch {
		case field.Tag.Get("inspect") == "-", taken[name], value.Kind() == reflect.Func:
		case field.Anonymous && value.Kind() == reflect.Struct:
			embedded = append(embedded, value)
		default:
			taken[name] = true
			fields = append(fields, entry{name, value})
		}
	}
	for _, value := range embedded {
		fields = append(fields, fieldsOf(value, taken)...)
	}
	return fields
}

func (d *dumper) list(v reflect.Value, depth int) {
	d.out = append(d.out, '[')
	for i := range v.Len() {
		d.separate('[')
		if i == d.most.entries {
			d.text(fmt.Sprintf("… %d more", v.Len()-i))
			break
		}
		d.value(v.Index(i), depth+1, true)
	}
	d.out = append(d.out, ']')
}

func entriesOf(v reflect.Value) (entries []entry) {
	for key, value := range v.Seq2() {
		entries = append(entries, entry{fmt.Sprint(key), value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(len(a.key)-len(b.key), cmp.Compare(a.key, b.key)) })
	for first, end := 0, 1; first < len(entries); first, end = end, end+1 {
		for end < len(entries) && entries[end].key == entries[first].key {
			end++
		}
		numberAlike(entries[first:end])
	}
	return entries
}

// numberAlike tells apart keys that read alike, as pointers to equal structs do. They go in
// the order of their values, since a map's own order is random.
func numberAlike(entries []entry) {
	if len(entries) == 1 {
		return
	}
	key := entries[0].key
	for i := range entries {
		entries[i].key = outline(entries[i].value)
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.key, b.key) })
	entries[0].key = key
	for i := 1; i < len(entries); i++ {
		entries[i].key = fmt.Sprintf("%s #%d", key, i+1)
	}
}

func outline(v reflect.Value) string {
	d := newDumper(bounds{depth: 2, entries: 8, values: 32, text: 64})
	d.sizesOfMaps = true
	d.value(v, 0, false)
	return string(d.out)
}

func (d *dumper) object(entries []entry, depth int) {
	d.out = append(d.out, '{')
	for i, e := range entries {
		if i == d.most.entries {
			d.key("…")
			d.text(fmt.Sprintf("%d more", len(entries)-i))
			break
		}
		d.key(e.key)
		d.value(e.value, depth+1, true)
	}
	d.out = append(d.out, '}')
}
