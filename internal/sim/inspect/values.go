package inspect

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/simsim-go/simsim/internal/sim/wire"
)

// A dump is short, and marks each cut. Expressions must see the real value, so a dump with
// a cut becomes an excerpt, which fetches what is missing only when that is needed.
const (
	cutMark = "…"
	// shownEntries is how many entries of a list or map a dump keeps.
	shownEntries = 64
	shownText    = 1000
)

var errCutShort = errors.New("the plugin gives only the first part of this value; rebuild it with this SimSim's SDK")

// excerpt is a part of a state or payload whose dump has a cut.
type excerpt struct {
	shown any
	path  []string
	fetch func(path []string) (json.RawMessage, error)
}

// excerptOf decodes a dump, and wraps it if it has a cut.
func excerptOf(dump json.RawMessage, fetch func(path []string) (json.RawMessage, error)) (any, error) {
	value, err := decode(dump)
	if err != nil || !hasCut(value) {
		return value, err
	}
	return &excerpt{shown: value, fetch: fetch}, nil
}

// fetcher asks the plugin for whole parts of the state or payload that part names.
func (p *inspector) fetcher(part wire.Part) func([]string) (json.RawMessage, error) {
	return func(path []string) (json.RawMessage, error) {
		part.Path = append([]string{}, path...)
		dump, err := wire.DumpWhole.Call(p.engine.Plugin, part)
		if isUnoffered(err) {
			err = errCutShort
		}
		return dump, err
	}
}

func (p *inspector) stateOf(lp int32) (any, error) {
	dump, err := p.dumpLP(lp)
	if err != nil {
		return nil, err
	}
	return excerptOf(dump, p.fetcher(wire.Part{LP: &lp}))
}

func hasCut(value any) bool {
	switch value := value.(type) {
	case string:
		return value == cutMark || (len(value) > shownText && strings.HasSuffix(value, cutMark))
	case []any:
		return omitted(value) > 0 || slices.ContainsFunc(value, hasCut)
	case map[string]any:
		return omitted(value) > 0 || slices.ContainsFunc(slices.Collect(maps.Values(value)), hasCut)
	}
	return false
}

// omitted reads the count of missing entries from the mark at the end of a list or map.
func omitted(value any) int {
	var mark any
	if list, ok := value.([]any); ok && len(list) == shownEntries+1 {
		mark = list[shownEntries]
	} else if entries, ok := value.(map[string]any); ok && len(entries) == shownEntries+1 {
		mark = entries[cutMark]
	}
	text, _ := mark.(string)
	count, isMark := strings.CutSuffix(strings.TrimPrefix(text, cutMark+" "), " more")
	if n, err := strconv.Atoi(count); isMark && err == nil {
		return n
	}
	return 0
}

// whole returns the real value.
func whole(value any) (any, error) {
	e, ok := value.(*excerpt)
	if !ok {
		return value, nil
	}
	dump, err := e.fetch(e.path)
	if err != nil {
		return nil, err
	}
	return decode(dump)
}

// lengthOf is len, which needs no more than the dump of a list or map.
func lengthOf(value any) (int, error) {
	if e, ok := value.(*excerpt); ok {
		if more := omitted(e.shown); more > 0 {
			return shownEntries + more, nil
		}
		value = e.shown
		if _, isText := value.(string); isText {
			var err error
			value, err = whole(e)
			if err != nil {
				return 0, err
			}
		}
	}
	switch value := value.(type) {
	case []any:
		return len(value), nil
	case map[string]any:
		return len(value), nil
	case string:
		return utf8.RuneCountInString(value), nil
	}
	return 0, fmt.Errorf("%s has no length", show(value))
}

// partOf returns a field or entry, or a list's item; a negative index counts from the end.
func partOf(value, key any) (part any, found bool, err error) {
	e, cut := value.(*excerpt)
	shown := value
	if cut {
		shown = e.shown
	}
	name, missing := fmt.Sprint(key), cut && omitted(shown) > 0
	switch shown := shown.(type) {
	case map[string]any:
		part, found = shown[name]
	case []any:
		index, isIndex := key.(int)
		if x, ok := key.(float64); ok {
			index, isIndex = int(x), true
		}
		if !isIndex {
			return nil, false, nil
		}
		length, _ := lengthOf(value) // a list has one
		if index < -length || index >= length {
			return nil, false, fmt.Errorf("index out of range: %d (array length is %d)", index, length)
		}
		index = (index + length) % length
		name, found = strconv.Itoa(index), !missing || index < shownEntries
		if found {
			part = shown[index]
		}
	case string:
		if cut { // too deep to be shown, or the end of a cycle
			value, err = whole(e)
			if _, isText := value.(string); err != nil || isText {
				return nil, false, err
			}
			return partOf(&excerpt{value, e.path, e.fetch}, key)
		}
	}
	switch {
	case !found && missing:
		part, err = whole(e.child(name, nil))
		return part, part != nil, err
	case cut && hasCut(part):
		return e.child(name, part), true, nil
	}
	return part, found, nil
}

func (e *excerpt) child(name string, shown any) *excerpt {
	return &excerpt{shown, append(slices.Clip(e.path), name), e.fetch}
}

// decode reads a dump, with whole numbers as such, so that % works on them.
func decode(dump json.RawMessage) (value any, err error) {
	decoder := json.NewDecoder(bytes.NewReader(dump))
	decoder.UseNumber()
	err = decoder.Decode(&value)
	return withNumbers(value), err
}

func withNumbers(value any) any {
	switch value := value.(type) {
	case json.Number:
		if whole, err := strconv.Atoi(string(value)); err == nil {
			return whole
		}
		x, _ := value.Float64() // beyond the range it is infinite
		return x
	case []any:
		for i, item := range value {
			value[i] = withNumbers(item)
		}
	case map[string]any:
		for key, item := range value {
			value[key] = withNumbers(item)
		}
	}
	return value
}

// show words a value as JSON where it can, shortened as a dump is.
func show(value any) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(shortened(value)); err != nil {
		return fmt.Sprint(value)
	}
	return strings.TrimSpace(out.String())
}

func shortened(value any) any {
	switch value := value.(type) {
	case *excerpt:
		return value.shown
	case string:
		if len(value) > shownText {
			return strings.ToValidUTF8(value[:shownText], "") + cutMark
		}
	case []any:
		short := make([]any, min(len(value), shownEntries))
		for i := range short {
			short[i] = shortened(value[i])
		}
		if more := len(value) - shownEntries; more > 0 {
			short = append(short, fmt.Sprintf("%s %d more", cutMark, more))
		}
		return short
	case map[string]any:
		short := map[string]any{}
		for _, key := range slices.Sorted(maps.Keys(value))[:min(len(value), shownEntries)] {
			short[key] = shortened(value[key])
		}
		if more := len(value) - shownEntries; more > 0 {
			short[cutMark] = fmt.Sprintf("%d more", more)
		}
		return short
	}
	return value
}
