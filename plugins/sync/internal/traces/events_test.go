package traces

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

const header = "event,cause,entity,time,cost\n"

func parse(t testing.TB, content string) (*Trace, error) {
	path := filepath.Join(t.TempDir(), "trace")
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func mustParse(t *testing.T, content string) *Trace {
	t.Helper()
	trace, err := parse(t, content)
	if err != nil {
		t.Fatalf("%q: %v", content, err)
	}
	return trace
}

// forest writes each first event as entity@time, with its effects in brackets.
func forest(trace *Trace, name func(entity int32) any) string {
	var write func(event int32) string
	write = func(event int32) string {
		var effects []string
		for effect := range trace.Effects(int(event)) {
			effects = append(effects, write(effect))
		}
		text := fmt.Sprintf("%v@%.6g", name(trace.Entities[event]), trace.Times[event])
		if effects != nil {
			text += "(" + strings.Join(effects, " ") + ")"
		}
		return text
	}
	var trees []string
	for entity := range trace.Names {
		for event := range trace.Uncaused(entity) {
			trees = append(trees, write(event))
		}
	}
	return strings.Join(trees, " ")
}

func named(trace *Trace) string { return forest(trace, func(e int32) any { return trace.Names[e] }) }

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for _, text := range []string{
		header + "1,,node10,0.5,2\n2,1,node9,1.5,3\n",
		header + "1,,db,0.5,2\n2,1,client1,1.5,3\n",
		header + "0,-1,10,0.5,2\n1,0,9,1.5,3\n",
		header + "1,0,b,0.5,2\n2,1,a,1.5,3\n",
		header + "1,NaN,b,0.5,2\n2,1.0,a,1.5,3\n",
		header + "e7,,b,0.5,2\ne07,e7,a,1.5,3\n",
		"My run\n\nCost;Time;Note;Entity;Parent;Event ID\n2;0,5;first;b;-;x\n;;;;;\n3;1,5;;a;x;y\n",
	} {
		trace := mustParse(t, text)
		if got := forest(trace, func(e int32) any { return e }); got != "1@0.5(0@1.5)" || fmt.Sprint(trace.Costs) != "[2 3]" {
			t.Errorf("%q: got %s with costs %v", text, got, trace.Costs)
		}
	}
}

// The ids lie far apart, and each cause comes after its effect.
func TestIDsMayBeAnyNumbersInAnyOrder(t *testing.T) {
	const events = 3000
	var text strings.Builder
	text.WriteString(header)
	for i := events; i > 0; i-- {
		fmt.Fprintf(&text, "%d,%d,a,%d,1\n", i*1000003, (i-1)*1000003, i)
	}
	if got := named(mustParse(t, text.String())); strings.Count(got, "(") != events-1 || !strings.HasPrefix(got, "a@1(a@2(a@3(") {
		t.Errorf("got %.40s", got)
	}
}

var brokenTraces = map[string]string{
	"":                                    "this is no trace",
	"event,entity,time,cost\n":            "lacks these columns: cause",
	header:                                "no events",
	header + "1,,,0,1\n":                  ":2: each row needs an event and an entity",
	header + "1,,a,0,1\n\n1,,a,1,1\n":     `:4: event "1" is on line 2 too`,
	header + "1,7,a,0,1\n":                `:2: the cause "7" is no event`,
	header + "1,,a,soon,1\n":              ":2: column 4",
	header + "1,,a,0\n":                   ":2: column 5",
	header + "1,,a,0,-1\n":                ":2: the cost is -1",
	header + "1,,a,5,1\n2,1,a,4,1\n":      ":3: the time 4 is before that of its cause, 5 on line 2",
	header + "1,2,a,5,1\n2,1,a,5,1\n":     ":2: this event is among its own causes",
	header + "1,1,a,5,1\n":                ":2: this event is among its own causes",
	header + "1,,a,0,1\n2,1,b,0,5,1\n":    ":3: this row has 6 cells",
	sendHeader + "a,2,b,1\n":              ":2: the receive time 1 is before the send time 2",
	sendHeader + "a,2,,3\n":               ":2: each row needs a receiver",
	"sender,send time,receiver\n":         "lacks these columns: receive time",
	`{"events": [["0","0","1","5"],`:      "ends after 1 events: the file is cut short",
	"{\"events\": [\n[1,2,3,4],\n[1,2]]}": ":3: after 1 events: an event must be a list",
	`{"plugin": "sync"}`:                  `has no "events"`,
	"SB ov 1\nE # 1 t 2 m 2 ce 0 msg 1\nE # 2 t 1 m 2 ce 0 msg 1\n": ":3: the time 1 is before",
	"SB ov 1\nE # 1 t x m 2 ce 0 msg 1\n":                           ":2: t must be a number",
	"SB ov 1\nE # 1 t 2 m 2 c":                                      ":2: the log is cut short",
	"\x7fELF\x02\x01\x01\x00\x00":                                   "this is no trace",
	rossEvents[:len(rossEvents)-3]:                                  "ends within event 4",
	strings.Repeat("\x00", 48):                                      "no ROSS event trace",
	recorded(finished, 2, twoNodes...)[:70]:                         "cut short: it has 70 of its",
	recorded(finished, 2, twoNodes...)[:20]:                         "cut short, within its header",
	recorded(finished, 3, twoNodes...):                              "damaged after 2 events: its header counts 3",
	recorded(finished, 1, tagEntity, 0, tagEvent, 0, 1, 5, 0):       "out of range",
	recordingMagic + "\x02" + strings.Repeat("\x00", 55):            "format version 2",
}

func TestBrokenTracesNameLineAndCause(t *testing.T) {
	testkit.Slow(t)
	for text, want := range brokenTraces {
		if _, err := parse(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

// In a trace that is accepted, every event follows from a first one, in time's
// order, and by a link that is no longer than its delay.
func FuzzTrace(f *testing.F) {
	for _, text := range []string{header + "1,,a,0,1\n2,1,b,0.5,2\n3,1,a,0,1\n", rossEvents, logVersion5, logVersion6, recorded(0, 2, twoNodes...)} {
		f.Add(text)
	}
	for text := range brokenTraces {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		trace, err := parse(t, text)
		if err != nil {
			return
		}
		delays := map[[2]int32]float64{}
		for _, link := range trace.Links {
			delays[[2]int32{link.From, link.To}] = link.Delay
		}
		var reached []int32
		for entity := range trace.Names {
			for event := range trace.Uncaused(entity) {
				reached = append(reached, event)
			}
		}
		for i := 0; i < len(reached); i++ {
			cause := reached[i]
			for event := range trace.Effects(int(cause)) {
				delay, linked := delays[[2]int32{trace.Entities[cause], trace.Entities[event]}]
				if trace.Times[event] < trace.Times[cause]+delay || !linked && trace.Entities[cause] != trace.Entities[event] {
					t.Fatalf("event %d comes too soon after its cause, or by no link", event)
				}
				reached = append(reached, event)
			}
		}
		if len(reached) != len(trace.Times) {
			t.Fatalf("%d of %d events would run", len(reached), len(trace.Times))
		}
	})
}
