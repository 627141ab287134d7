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

const (
	maxDepth   = 6
	maxEntries = 64   // of one list or map
	maxValues  = 4000 // of one dump
	maxText    = 1000
)

// JSON dumps value. Keys are field names in snake case, and "…" marks a cut. A
// field tagged inspect:"-" is left out, and a value with an Inspect or String
// method is shown as that returns it.
func JSON(value any) json.RawMessage {
	d := dumper{open: map[unsafe.Pointer]bool{}}
	d.value(reflect.ValueOf(value), 0, true)
	return d.out
}

type dumper struct {
	out    []byte
	values int
	open   map[unsafe.Pointer]bool // the pointers being followed
}

func (d *dumper) text(s string) {
	if len(s) > maxText {
		s = s[:maxText] + "…"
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
	case kind == reflect.Bool:
		d.out = strconv.AppendBool(d.out, v.Bool())
	case v.CanInt():
		d.out = strconv.AppendInt(d.out, v.Int(), 10)
	case v.CanUint():
		d.out = strconv.AppendUint(d.out, v.Uint(), 10)
	case v.CanFloat() && !math.IsNaN(v.Float()) && !math.IsInf(v.Float(), 0):
		d.out = strconv.AppendFloat(d.out, v.Float(), 'g', -1, v.Type().Bits())
	case v.CanFloat(), v.CanComplex(), kind == reflect.String:
		d.text(fmt.Sprint(v))
	case depth >= maxDepth || d.values > maxValues:
		d.text("…")
	case kind == reflect.Struct:
		d.out = append(d.out, '{')
		d.fields(v, depth, map[string]bool{})
		d.out = append(d.out, '}')
	case kind == reflect.Slice, kind == reflect.Array:
		d.list(v, depth)
	case kind == reflect.Map:
		d.entries(v, depth)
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

// fields flattens embedded structs, as Go's selectors do.
func (d *dumper) fields(v reflect.Value, depth int, taken map[string]bool) {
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
			d.key(name)
			d.value(value, depth+1, true)
		}
	}
	for _, value := range embedded {
		d.fields(value, depth, taken)
	}
}

func (d *dumper) list(v reflect.Value, depth int) {
	d.out = append(d.out, '[')
	for i := range v.Len() {
		if d.separate('['); i == maxEntries {
			d.text(fmt.Sprintf("… %d more", v.Len()-i))
			break
		}
		d.value(v.Index(i), depth+1, true)
	}
	d.out = append(d.out, ']')
}

func (d *dumper) entries(v reflect.Value, depth int) {
	type entry struct {
		key   string
		value reflect.Value
	}
	var entries []entry
	for key, value := range v.Seq2() {
		entries = append(entries, entry{fmt.Sprint(key), value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(len(a.key)-len(b.key), cmp.Compare(a.key, b.key)) })
	d.out = append(d.out, '{')
	for i, e := range entries {
		if i == maxEntries {
			d.key("…")
			d.text(fmt.Sprintf("%d more", len(entries)-i))
			break
		}
		d.key(e.key)
		d.value(e.value, depth+1, true)
	}
	d.out = append(d.out, '}')
}
