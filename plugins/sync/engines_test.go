package sync_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/sync"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// Each of the LPs has one event of cost 5 at each of the times 1 to 10, and sends none.
const ticking = "model: {lps: 2, end_time: 10, event_cost: 5, phold: {entities: 2, population: 1, remote: 0, delay: 0}}\nhardware: {network: {startup: 3}}"

func TestEnginesMeetTheirFormulas(t *testing.T) {
	for _, c := range []struct {
		protocol string
		settings []string
		want     map[string]float64
	}{
		// A window is an event, a poll and an all-gather: send, latency, receive and the round's own cost.
		{"ns3_window", []string{"poll_cost=0.5", "send_cost=1", "receive_cost=2", "round_cost=4"}, map[string]float64{"makespan": 10 * (5 + 0.5 + 1 + 3 + 2 + 4), "rounds": 10}},
		{"ns3_window", []string{"poll_cost=0.5", "send_cost=1", "receive_cost=2", "round_cost=4", "cost_factor=2"}, map[string]float64{"makespan": 10 * (5 + 3 + 2*(0.5+1+2+4))}},
		{"ns3_window", []string{"contention=0.2", "event_overhead=1"}, map[string]float64{"makespan": 10 * (7 + 3), "share.work": 0.5, "share.overhead": 0.2, "share.waiting": 0.3}},
		// Eight LPs need three steps. Of six, two first hand their values to a partner, and at last get the result from it.
		{"ns3_window", []string{"lps=8", "phold.entities=8"}, map[string]float64{"makespan": 10 * (5 + 3*3), "messages.control": 10 * 8 * 3}},
		{"ns3_window", []string{"lps=6", "phold.entities=6"}, map[string]float64{"messages.control": 10 * (4*2 + 2*2)}},
		// A round is 16 turns, a poll more, and two all-reduces. After the last event the queue is empty, which ends the turns at once.
		{"ross_conservative", []string{"poll_cost=0.5"}, map[string]float64{"makespan": 10*(5+2*3) + (9*17+2)*0.5, "rounds": 10}},
		// One batch takes all the events.
		{"ross_optimistic", []string{"fossil_cost=0.25"}, map[string]float64{"makespan": 10*(5+0.25) + 2*3, "rounds": 1, "rolled_back": 0}},
		// The timers run out at 2 to 10, and for OMNeT++ at 1.5 to 9.5. The last promise lies beyond the end.
		{"ns3_null", nil, map[string]float64{"messages.null": 2 * 9}},
		{"omnet_null", nil, map[string]float64{"messages.null": 2 * 17}},
		{"ns3_null", []string{"lps=1", "event_overhead=1", "poll_cost=1"}, map[string]float64{"speedup": 1}},
	} {
		t.Run(c.protocol+" "+strings.Join(c.settings, " "), func(t *testing.T) {
			settings := []string{"model.protocol=" + c.protocol}
			for _, setting := range c.settings {
				settings = append(settings, "model."+setting)
			}
			expect(t, sdktest.Run(t, sync.Plugin, ticking, settings...), c.want)
		})
	}
}

// The message leaves at 2 + 1 and arrives at 4, when LP 1 has been in the all-gather
// for long. That ends at 4 with one message unread, so the LPs read and meet again.
func TestGrantedWindowMeetsAgainForAMessageInFlight(t *testing.T) {
	r := sdktest.Run(t, sync.Plugin, traced(t, "1,,a,0,2\n2,1,b,1,4\n"), "model.protocol=ns3_window", "model.pack_cost=1")
	expect(t, r, map[string]float64{"messages.control": 2 * 3, "rounds": 2, "makespan": 4 + 1 + 4 + 1, "share.messages": 2.0 / 20, "share.imbalance": 2.0 / 20})
}

// The straggler is for b. In a group of its own, c keeps its event at 4, but loses
// the one that b's undone event had caused.
func TestROSSRollsBackByGroups(t *testing.T) {
	config := traced(t, "slow,,a,0,10\nlate,slow,b,3,1\nb1,,b,3.5,1\nc1,,c,4,1\nc2,b1,c,5,1\n")
	partition := "model.partition=" + write(t, "entity,lp\na,0\nb,1\nc,1\n")
	for groups, undone := range map[int]float64{1: 3, 2: 2} {
		r := sdktest.Run(t, sync.Plugin, config, "model.protocol=ross_optimistic", partition, fmt.Sprint("model.ross.groups=", groups), "model.undo_cost=2")
		expect(t, r, map[string]float64{"rolled_back": undone, "share.rollbacks": undone * (1 + 2) / (2 * r.Makespan)})
	}
}

// Stalls of mean 1, with a mean of 4 between them, stretch work by a quarter. The
// 25,000 of them sum to within 1% of their mean, and so move the makespan by 0.2%.
func TestStallsTakeTheirShare(t *testing.T) {
	testkit.Slow(t)
	r := sdktest.Run(t, sync.Plugin, `{model: {protocol: ns3_window, lps: 2, end_time: 1, event_cost: 1, stall_time: 1, stall_interval: 4,
		phold: {entities: 2, population: 100000, remote: 0, delay: 0}}}`)
	if stretch := r.Makespan / 100000; math.Abs(stretch-1.25) > 0.01 {
		t.Errorf("the work is stretched by %g", stretch)
	}
}

func TestNoProtocolOutlivesAFault(t *testing.T) {
	for _, protocol := range []string{"barrier", "time_warp", "ns3_window", "ns3_null", "ross_optimistic"} {
		for _, faults := range []string{"{loss: 0.5}", "{duplication: 0.5}", "{crashes: [{at: 7}]}"} {
			_, err := sdktest.Try(sync.Plugin, ticking, "model.protocol="+protocol, "model.phold.remote=1", "hardware.faults="+faults, "stop.events=1e5")
			if err == nil || !strings.Contains(err.Error(), "cannot recover") {
				t.Errorf("%s with %s: got %v", protocol, faults, err)
			}
		}
	}
}

func write(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.csv")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestThrashingStopsAndNamesTheWindow(t *testing.T) {
	testkit.Slow(t)
	const config = `{stop: {events: 5e7}, hardware: {network: {startup: 1, jitter: exp(3), reorder: true}},
		model: {lps: 2, event_cost: 0, phold: {entities: 2, population: 1, remote: 1}}}`
	if _, err := sdktest.Try(sync.Plugin, config); err == nil || !strings.Contains(err.Error(), "time_warp.window") {
		t.Errorf("got %v", err)
	}
	if r := sdktest.Run(t, sync.Plugin, config, "model.time_warp.window=1"); r.StopReason != "drained" {
		t.Errorf("with a window, it stops by %s", r.StopReason)
	}
}

// The tables hold real runs of ROSS, to which the shipped costs were fitted. This guards that fit.
func TestShippedEnginesAgreeWithRealRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it simulates two million events")
	}
	for _, engine := range []string{"ross_conservative", "ross_optimistic"} {
		config, configErr := os.ReadFile("../../configs/engines/" + engine + ".yaml")
		table, tableErr := os.ReadFile("../../configs/engines/" + engine + ".csv")
		if configErr != nil || tableErr != nil {
			t.Fatal(configErr, tableErr)
		}
		rows := strings.Fields(string(table))
		paths := strings.Split(rows[0], ",")
		var errors []float64
		for _, row := range rows[1:] {
			cells := strings.Split(row, ",")
			var settings []string
			for i, cell := range cells[:len(cells)-1] {
				settings = append(settings, paths[i]+"="+cell)
			}
			measured, _ := strconv.ParseFloat(cells[len(cells)-1], 64)
			predicted := sdktest.Run(t, sync.Plugin, string(config), settings...).Metrics["speedup"]
			if measured < 0.85 && predicted >= 1 || measured > 1.15 && predicted <= 1 {
				t.Errorf("%s at %s: %.2f is on the wrong side of 1", engine, row, predicted)
			}
			errors = append(errors, math.Abs(predicted/measured-1))
		}
		slices.Sort(errors)
		if median := errors[len(errors)/2]; !(median <= 0.1) {
			t.Errorf("%s: the median error is %.2f", engine, median)
		}
	}
}
