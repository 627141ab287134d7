package dump

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"
)

type node struct {
	value int
	next  *node
}

type base struct{ ID, Shadowed int }

type chosen struct{ secret int }

func (c *chosen) Inspect() any { return map[string]int{"twice": 2 * c.secret} }

type itself struct{ N int }

func (i *itself) Inspect() any { return i }

type broken struct{ N int }

func (broken) String() string { panic("no") }

func TestJSON(t *testing.T) {
	ring := &node{value: 1}
	ring.next = &node{2, ring}
	shared := &node{value: 7}
	for _, c := range []struct {
		name  string
		value any
		want  string
	}{
		{"nothing", nil, `null`},
		{"unexported fields, in snake case", &struct {
			nextTime float64
			IsBusy   bool
			name     string
		}{0.1, true, `a"b`}, `{"next_time":0.1,"is_busy":true,"name":"a\"b"}`},
		{"hidden fields", struct {
			Shared *node `inspect:"-"`
			Hook   func()
			N      uint64
		}{ring, nil, math.MaxUint64}, `{"n":18446744073709551615}`},
		{"embedded fields", struct {
			base
			Shadowed int
		}{base{1, 2}, 3}, `{"shadowed":3,"id":1}`},
		{"numbers that JSON lacks", []float64{math.NaN(), math.Inf(-1)}, `["NaN","-Inf"]`},
		{"keys in order", map[int]string{10: "c", 9: "b", 1: "a"}, `{"1":"a","9":"b","10":"c"}`},
		{"a cycle", ring, `{"value":1,"next":{"value":2,"next":"…"}}`},
		{"a pointer met twice", []*node{shared, shared}, `[{"value":7,"next":null},{"value":7,"next":null}]`},
		{"own methods", &struct {
			c chosen
			d time.Duration
		}{chosen{4}, time.Second}, `{"c":{"twice":8},"d":"1s"}`},
		{"Inspect that returns its receiver", &itself{1}, `{"n":1}`},
		{"a method that panics", broken{1}, `{"n":1}`},
		{"a channel", struct{ C chan int }{}, `{"c":"chan"}`},
	} {
		if got := string(JSON(c.value)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

type loop *loop

type endless struct{}

func (endless) Inspect() any { return []endless{{}, {}} }

func TestJSONIsBounded(t *testing.T) {
	var chain *node
	for i := range 100_000 {
		chain = &node{i, chain}
	}
	wide := any(1)
	for range 8 {
		level := make([]any, 100)
		for i := range level {
			level[i] = wide
		}
		wide = level
	}
	table := map[int]int{}
	for i := range 1000 {
		table[i] = i
	}
	var pointer loop
	pointer = &pointer
	for i, value := range []any{chain, wide, table, make([]int, 1e6), strings.Repeat("é", 1e6), pointer, endless{}} {
		if got := JSON(value); len(got) > 1<<16 || !json.Valid(got) || !strings.Contains(string(got), "…") {
			t.Errorf("value %d gives %d bytes: %.200s", i, len(got), got)
		}
	}
}

func TestKeysThatReadAlikeLoseNoEntry(t *testing.T) {
	jobs := map[*base]any{{}: 7, {}: 5, {}: 6}
	jobs[&base{ID: 1}], jobs[&base{ID: 1}] = jobs, jobs
	for key, want := range map[string]string{"&{0 0}": "5", "&{0 0} #2": "6", "&{0 0} #3": "7", "&{0 0} #4": "null"} {
		if got, err := Whole(jobs, []string{key}); string(got) != want || err != nil {
			t.Errorf("%s is %s, %v", key, got, err)
		}
	}
	var shown map[string]any
	if err := json.Unmarshal(JSON(jobs), &shown); err != nil || len(shown) != 5 {
		t.Error(len(shown), err)
	}
}
