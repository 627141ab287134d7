package dump

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// whole is beyond any state that an expression can go through at each event.
var whole = bounds{depth: 1000, entries: math.MaxInt, values: 5_000_000, text: math.MaxInt}

// Whole is JSON with no cuts but those that end a cycle, for the part of value that a path
// of keys and list indexes leads to. A part that is not there is null.
func Whole(value any, path []string) (json.RawMessage, error) {
	d := newDumper(whole)
	d.path = path
	d.value(reflect.ValueOf(value), 0, true)
	if d.overflowed {
		return nil, fmt.Errorf("the value has more than %d parts or %d levels; ask for a part of it", whole.values, whole.depth)
	}
	return d.out, nil
}

// descend takes one step of the path.
func (d *dumper) descend(v reflect.Value) {
	key := d.path[0]
	d.path = d.path[1:]
	clear(d.open) // a path may go round a cycle
	d.value(child(v, key), 0, true)
}

func child(v reflect.Value, key string) reflect.Value {
	switch v.Kind() {
	case reflect.Struct:
		for _, field := range fieldsOf(v, map[string]bool{}) {
			if field.key == key {
				return field.value
			}
		}
	case reflect.Map:
		return valueUnder(v, key)
	case reflect.Slice, reflect.Array:
		if i, err := strconv.Atoi(key); err == nil && i >= 0 && i < v.Len() {
			return v.Index(i)
		}
	}
	return reflect.Value{}
}

// valueUnder sorts the map only where no single key reads so.
func valueUnder(m reflect.Value, key string) reflect.Value {
	var found []reflect.Value
	for own, value := range m.Seq2() {
		if fmt.Sprint(own) == key {
			found = append(found, value)
		}
	}
	if len(found) == 1 {
		return found[0]
	}
	if len(found) > 1 || strings.Contains(key, " #") {
		for _, e := range entriesOf(m) {
			if e.key == key {
				return e.value
			}
		}
	}
	return reflect.Value{}
}
