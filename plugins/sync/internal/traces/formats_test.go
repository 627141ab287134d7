package traces

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

const sendHeader = "sender,send time,receiver,receive time\n"

func rossEvent(sender, receiver uint32, sent, received float32, data string) string {
	var record []byte
	for _, word := range []uint32{sender, receiver, math.Float32bits(sent), math.Float32bits(received), 0, uint32(len(data))} {
		record = binary.LittleEndian.AppendUint32(record, word)
	}
	return string(record) + data
}

var rossEvents = rossEvent(1, 1, 0, 2, "") + rossEvent(1, 2, 2, 3, "data") + rossEvent(2, 2, 3, 3, "") + rossEvent(2, 1, 3, 5, "more")

// Of entity 2's two events at time 3, the later is taken for the cause.
func TestSendsFindTheirCauses(t *testing.T) {
	for format, content := range map[string]string{
		"ROSS":      rossEvents,
		"table":     sendHeader + "1,0,1,2\n1,2,2,3\n2,3,2,3\n2,3,1,5\n",
		"unordered": "Dest;Recv TS;Source;Send TS;Size\n1;5,0;2;3;80\n2;3;1;2;\n1;2;-1;0;\n2;3;2;3;\n",
		"headless":  "1,0,1,2,8\n1,2,2,3,8\n2,3,2,3,8\n2,3,1,5,8\n",
		"JSON":      `{"model_name": "x", "events": [["-1","0","1","2000000000"], ["1","2e9","2","3e9"], [2,3e9,2,3e9], ["2","3e9","1","5e9"]]}`,
	} {
		if got := named(mustParse(t, content)); got != "1@2(2@3(2@3(1@5)))" {
			t.Errorf("%s: got %s", format, got)
		}
	}
}

func TestSendsWithoutACauseAreCountedAndStillBoundTheLookahead(t *testing.T) {
	trace := mustParse(t, sendHeader+"a,0,a,1\na,4,b,4.5\nb,7,a,7\na,7,b,7\n")
	if got := named(trace); got != "a@1 a@7(b@7) b@4.5" || !strings.HasPrefix(trace.Warnings[0], "2 of the trace's 4 events") || links(trace) != "a>b 0, b>a 0" {
		t.Errorf("got %s, links %s, warnings %q", got, links(trace), trace.Warnings)
	}
}

func links(trace *Trace) string {
	var list []string
	for _, link := range trace.Links {
		list = append(list, fmt.Sprintf("%s>%s %.6g", trace.Names[link.From], trace.Names[link.To], link.Delay))
	}
	slices.Sort(list)
	return strings.Join(list, ", ")
}

func bonds(trace *Trace) string {
	var list []string
	for _, bond := range trace.Bonds {
		list = append(list, trace.Names[bond.A]+"+"+trace.Names[bond.B])
	}
	return strings.Join(list, " ")
}

// Event 7's cause has been dropped from the log. The packet takes 0.1 to transmit,
// which is no part of the lookahead.
const logVersion6 = `SB ov 1536 ev 2 rid x

E # 0 t 0 m 1 ce -1 msg -1
MC id 1 c omnetpp::cModule t Net n Net cm 1
MC id 2 c omnetpp::cModule t Host pid 1 n host[0] cm 1
MC id 3 c App t App pid 2 n app
MC id 4 c Table t Table pid 2 n table
MC id 5 c Sink t Sink pid 1 n sink
MC id 6 c Idle t Idle pid 2 n idle
CC sm 3 sg 1 dm 2 dg 1
CC sm 2 sg 1 dm 5 dg 0
CC sm 3 sg 2 dm 6 dg 0
CMB sm 1 tm 5 m initialize(0)
BS id 0 c omnetpp::cMessage n "wake \" l 9 up" pe 0
CME

E # 1 t 1 m 3 ce 0 msg 0
CMB sm 3 tm 4 m "lookup(a b)"
CME
- E # 9 t 0 is a line of the model's own log
BS id 1 c omnetpp::cPacket n data l 800 pe 1
SH sm 3 sg 1
SH sm 2 sg 1 pd 0.25 td 0.1
ES id 1 am 5 at 1.35

E # 2 t 1.35 m 5 ce 1 msg 1

E # 7 t 4 m 5 ce 6 msg 9

E # 8 t 5 m 5 ce 7 msg 9
`

var logVersion5 = strings.NewReplacer("SB ov 1536 ev 2", "SB v 1286 b 1000", "CMB", "MB", "CME", "ME", "ES id 1 am 5 at", "ES t", "\n", "\r\n").Replace(logVersion6)

func TestEventLogs(t *testing.T) {
	for _, log := range []string{logVersion5, logVersion6} {
		trace := mustParse(t, log)
		got := fmt.Sprint(named(trace), "; ", links(trace), "; ", bonds(trace), "; ", trace.Sizes, trace.Warnings)
		const want = "Net.host[0].app@1(Net.sink@1.35) Net.sink@4(Net.sink@5); Net.host[0].app>Net.sink 0.25; " +
			"Net.host[0].app+Net.host[0].table Net.host[0].app+Net.host[0].idle; [0 100 0 0] [the causes of 1 of the log's 4 events"
		if !strings.HasPrefix(got, want) {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestACutEventLogDoesNotPassForAWholeOne(t *testing.T) {
	const end = `SE e 0 c 38 m "limit reached"`
	for log, isCut := range map[string]bool{logVersion6: true, logVersion6 + end: false, logVersion6 + end + "\n": false} {
		if warnings := fmt.Sprint(mustParse(t, log).Warnings); strings.Contains(warnings, "cut short") != isCut {
			t.Errorf("a log that ends in %q has the warnings %s", log[len(log)-9:], warnings)
		}
	}
	for _, last := range []string{"pd 0.2", "E # 2 t 1.3", "ce 6 msg 9"} {
		_, err := parse(t, logVersion6[:strings.Index(logVersion6, last)+len(last)])
		if err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("cut after %q: got %v", last, err)
		}
	}
}

func TestADamagedRecordingGivesItsFirstFault(t *testing.T) {
	_, err := parse(t, recorded(finished, 2, append(twoNodes, tagEvent+2, 9)...))
	if err == nil || !strings.Contains(err.Error(), "after 2 events: a number is out of range") {
		t.Errorf("got %v", err)
	}
}

func recorded(flags uint32, events uint64, numbers ...uint64) string {
	var records []byte
	for _, n := range numbers {
		records = binary.AppendUvarint(records, n)
	}
	h := recordingHeader{Magic: [8]byte([]byte(recordingMagic)), Version: 1, Flags: flags, Length: uint64(64 + len(records)), Events: events, TicksPerSecond: 1000}
	head, _ := binary.Append(nil, binary.LittleEndian, h)
	return string(head) + string(records)
}

// twoNodes is node10 and node9, with an event on the one that sends 1,500 bytes to the other.
var twoNodes = []uint64{tagEntity, 10, tagEntity, 9, tagEvent, 500, 0, 2000, 0, tagEvent + 1, 30, 1, 3000, 1500}

func TestRecordings(t *testing.T) {
	trace := mustParse(t, recorded(finished|hasTopology, 2, append(twoNodes, tagLink, 0, 1, 20)...))
	got := fmt.Sprintf("%s; %s; %s; %.3g %v %q", named(trace), links(trace), bonds(trace), trace.Costs, trace.Sizes, trace.Warnings)
	if want := "node10@0.5(node9@0.53); node10>node9 0.02, node9>node10 0.02; ; [2e-06 3e-06] [0 1500] []"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	// A program that was killed leaves the room that it had reserved.
	trace = mustParse(t, recorded(hasTopology, 2, twoNodes...)+strings.Repeat("\x00", 100))
	if bonds(trace) != "node10+node9" || len(trace.Warnings) != 1 || !strings.Contains(trace.Warnings[0], "crashed or was killed") {
		t.Errorf("with no link: bonds %s, warnings %q", bonds(trace), trace.Warnings)
	}
}

// The counts are those of the files' lines and records, less OMNeT++'s event 0.
func TestPublicTraces(t *testing.T) {
	for name, want := range map[string]struct{ events, firstEvents, bonds int }{
		"omnetpp/Tictoc6.elog":              {46, 1, 0},
		"omnetpp/PureAloha2.elog":           {41, 8, 8},
		"ross/esnet-model-inst-evtrace.bin": {4244, 20, 0},
	} {
		trace, err := Read(testkit.Corpus(t, "traces/"+name))
		if err != nil {
			t.Fatal(err)
		}
		first := 0
		for entity := range trace.Names {
			first += len(slices.Collect(trace.Uncaused(entity)))
		}
		if len(trace.Times) != want.events || first != want.firstEvents || len(trace.Bonds) != want.bonds {
			t.Errorf("%s: %d events, %d first ones, %d bonds; want %+v", name, len(trace.Times), first, len(trace.Bonds), want)
		}
	}
}
