package apps

import (
	"reflect"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/conf/textfile"
)

const header = "event,cause,entity,time,cost\n"

func parse(text string) (*graph, error) {
	sheet, err := textfile.ParseTable("trace.csv", text, 0)
	if err != nil {
		return nil, err
	}
	return readGraph(sheet)
}

func TestTracesAsPeopleSaveThem(t *testing.T) {
	want := &graph{entities: 2, events: []tracedEvent{
		{time: 0.5, cost: 2, entity: 1, cause: noCause, effects: []int32{1}},
		{time: 1.5, cost: 3, entity: 0, cause: 0},
	}}
	for _, text := range []string{
		header + "1,,node10,0.5,2\n2,1,node9,1.5,3\n",
		header + "1,,db,0.5,2\n2,1,client1,1.5,3\n",
		header + "0,-1,10,0.5,2\n1,0,9,1.5,3\n",
		header + "1,0,b,0.5,2\n2,1,a,1.5,3\n",
		header + "1,NaN,b,0.5,2\n2,1.0,a,1.5,3\n",
		"My run\n\nCost;Time;Note;Entity;Parent;Event ID\n2;0,5;first;b;-;x\n;;;;;\n3;1,5;;a;x;y\n",
	} {
		got, err := parse(text)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		got.events[0].line, got.events[1].line = 0, 0
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v", text, got)
		}
	}
}

var brokenTraces = map[string]string{
	"event,entity,time,cost\n":         "lacks these columns: cause",
	header:                             "no events",
	header + "1,,,0,1\n":               ":2: each row needs an event and an entity",
	header + "1,,a,0,1\n1,,a,1,1\n":    `:3: event "1" is on line 2 too`,
	header + "1,7,a,0,1\n":             `:2: the cause "7" is no event`,
	header + "1,,a,soon,1\n":           ":2: column 4",
	header + "1,,a,0\n":                ":2: column 5",
	header + "1,,a,0,-1\n":             ":2: the cost is -1",
	header + "1,,a,5,1\n2,1,a,4,1\n":   ":3: the time 4 is before that of its cause, 5 on line 2",
	header + "1,2,a,5,1\n2,1,a,5,1\n":  ":2: this event is among its own causes",
	header + "1,,a,0,1\n2,1,b,0,5,1\n": ":3: this row has 6 cells",
}

func TestBrokenTracesNameLineAndCause(t *testing.T) {
	for text, want := range brokenTraces {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

// In a graph that is accepted, every event follows from a first one, in time's order.
func FuzzTrace(f *testing.F) {
	f.Add(header + "1,,a,0,1\n2,1,b,0.5,2\n3,1,a,0,1\n")
	for text := range brokenTraces {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		g, err := parse(text)
		if err != nil {
			return
		}
		var reached []int32
		for i, e := range g.events {
			if e.cause == noCause {
				reached = append(reached, int32(i))
			} else if e.time < g.events[e.cause].time {
				t.Fatalf("event %d precedes its cause", i)
			}
		}
		for i := 0; i < len(reached); i++ {
			reached = append(reached, g.events[reached[i]].effects...)
		}
		if len(reached) != len(g.events) {
			t.Fatalf("%d of %d events would run", len(reached), len(g.events))
		}
	})
}
