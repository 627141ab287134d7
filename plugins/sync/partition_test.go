package sync_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/sync"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// ringOfTokens has a token for each entity, which goes back and forth over the link
// to the next, of that delay, until time 200.
func ringOfTokens(t *testing.T, delays ...float64) string {
	var rows strings.Builder
	for from, delay := range delays {
		cause := ""
		for step := 0; float64(step)*max(delay, 1) < 200; step++ {
			id := fmt.Sprint(from, "-", step)
			fmt.Fprintf(&rows, "%s,%s,n%d,%g,1\n", id, cause, (from+step%2)%len(delays), float64(step)*delay)
			cause = id
		}
	}
	return traced(t, rows.String())
}

func listed(r *sdktest.Result) (lps string) {
	for _, table := range r.Tables {
		for _, row := range table.Rows {
			if table.Title == "Partition" {
				lps += row[1]
			}
		}
	}
	return lps
}

func TestLookaheadComesFromTheCut(t *testing.T) {
	config := ringOfTokens(t, 0, 8, 1, 4)
	halves := "model.partition=" + write(t, "LP;Entity\n0;N0\n0;n1\n\n1;n2\n1,0;n3\n")
	for _, protocol := range []string{"barrier", "null_message", "ns3_window", "ross_conservative"} {
		expect(t, sdktest.Run(t, sync.Plugin, config, "model.protocol="+protocol, halves), map[string]float64{"lookahead": 4})
	}
	// The windows begin at 0, 4, ..., 196.
	expect(t, sdktest.Run(t, sync.Plugin, config, "model.protocol=barrier", halves), map[string]float64{"rounds": 50})
	expect(t, sdktest.Run(t, sync.Plugin, config, "model.protocol=barrier", halves, "model.lookahead=2"), map[string]float64{"rounds": 100})
}

// LPs 0 and 1 are 1 apart, and LP 2 is 50 from both. With one lookahead for all,
// each of the six channels would carry a message for each of 200 steps.
func TestEachPairOfLPsHasItsOwnLookahead(t *testing.T) {
	m := metrics(t, ringOfTokens(t, 1, 50, 50), "model.protocol=ns3_null", "model.lps=3")
	if most := 2*200.0 + 4*200/50; m["messages.null"] == 0 || m["messages.null"] > most {
		t.Errorf("%g null messages, want at most %g", m["messages.null"], most)
	}
}

func TestAutoWeighsLookaheadAboveTraffic(t *testing.T) {
	// Across the links of delay 0.01 go 2 events in all; across those of delay 1 go 400.
	rows := "a,,n1,0,1\nb,a,n2,0.01,1\nc,,n3,0,1\nd,c,n0,0.01,1\n"
	for step := range 200 {
		for _, pair := range [][2]int{{0, 1}, {2, 3}} {
			for token := range 2 {
				cause := fmt.Sprint("e", pair[0], token, "-", step-1)
				if step == 0 {
					cause = ""
				}
				rows += fmt.Sprintf("%s,%s,n%d,%g,1\n", fmt.Sprint("e", pair[0], token, "-", step), cause, pair[(step+token)%2], float64(step)+0.1*float64(pair[0]+token))
			}
		}
	}
	for _, c := range []struct{ protocol, costs, want string }{
		{"ns3_null", "model.round_cost=0", "0110"},
		{"ns3_window", "model.round_cost=5", "0110"},
		{"ross_optimistic", "model.pack_cost=1", "0011"},
	} {
		r := sdktest.Run(t, sync.Plugin, traced(t, rows), "model.protocol="+c.protocol, c.costs, "model.partition=AUTO", "model.list_partition=true")
		if got := listed(r); got != c.want {
			t.Errorf("%s: the LPs are %s, want %s", c.protocol, got, c.want)
		}
	}
}

func TestAutoNeverCutsWhatTheEngineCannot(t *testing.T) {
	r := sdktest.Run(t, sync.Plugin, ringOfTokens(t, 0, 0, 5, 5), "model.protocol=ns3_window", "model.partition=auto", "model.list_partition=true")
	if got := listed(r); got != "0001" || !strings.Contains(fmt.Sprint(r.Tables), "an event takes no time from n0 to n1") {
		t.Errorf("the LPs are %s; tables %v", got, r.Tables)
	}
	r = sdktest.Run(t, sync.Plugin, ringOfTokens(t, 0, 0, 0), "model.protocol=omnet_null", "model.partition=auto")
	if r.Metrics["committed"] != 600 || !strings.Contains(fmt.Sprint(r.Warnings), "only 1 of the 2 LPs") {
		t.Errorf("a model that cannot be split: %v %q", r.Metrics, r.Warnings)
	}
}

// Tiles of 8 by 8 cut an eighth of a torus's links, where blocks of rows cut a quarter.
func TestAutoFindsTilesOfATorus(t *testing.T) {
	testkit.Slow(t)
	m := metrics(t, "model: {protocol: barrier, application: torus, torus: {width: 32, height: 32}, lps: 16, partition: auto, end_time: 200}")
	if crossing := m["messages.event"] / m["committed"]; crossing > 1.15/8 || m["imbalance"] > 1.1 {
		t.Errorf("%g of the events cross, and the imbalance is %g", crossing, m["imbalance"])
	}
}

func TestWrongPartitionsAreRefused(t *testing.T) {
	config := ringOfTokens(t, 0, 8, 1, 4)
	for table, want := range map[string]string{
		"entity,lp\nn0,0\nn1,0\nn2,1\nm3,1\n": `no row gives the LP of "n3"; 1 rows name no entity of the model, the first being "m3" on line 5`,
		"entity,lp\nn0,0\nn1,2\n":             ":3: model: the LP is 2, but with lps: 2",
		"entity,lp\nn0,0\nn1,0\nn0,1\n":       `:4: model: "n0" has another LP on line 2`,
		"n0,0\nn1,0\n":                        "lacks these columns",
		"entity,lp\nn0,0\nn1,1\nn2,1\nn3,1\n": "an event takes no time from n0 to n1",
	} {
		_, err := sdktest.Try(sync.Plugin, config, "model.protocol=ns3_window", "model.partition="+write(t, table))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", table, err, want)
		}
	}
	log := write(t, "SB v 1\nMC id 2 n a\nMC id 3 n b\nE # 1 t 1 m 2 ce 0 msg 0\nCMB sm 2 tm 3 m f()\n")
	_, err := sdktest.Try(sync.Plugin, "model: {protocol: omnet_null, lps: 2}", "model.trace.file="+log)
	if err == nil || !strings.Contains(err.Error(), "a and b call each other's methods, so they must share an LP") {
		t.Errorf("a direct call that is cut: %v", err)
	}
}

func TestTotalTimeScalesAnyTrace(t *testing.T) {
	expect(t, sdktest.Run(t, sync.Plugin, traced(t, "1,,a,0,1\n2,,b,0,3\n"), "model.protocol=barrier", "model.trace.total_time=2s", "hardware.network.startup=0"),
		map[string]float64{"makespan": 1.5, "speedup": 4.0 / 3})
	sends := "model.trace.file=" + write(t, "from,sent,to,received\na,0,a,1\na,1,a,2\nb,0,b,1\n")
	const config = "{model: {protocol: ns3_window, lps: 2, event_cost: 7}, hardware: {network: {startup: 0}}}"
	expect(t, sdktest.Run(t, sync.Plugin, config, sends, "model.trace.total_time=6"), map[string]float64{"makespan": 4})
	if r := sdktest.Run(t, sync.Plugin, config, sends); r.Makespan != 14 || !strings.Contains(fmt.Sprint(r.Warnings), "no costs") {
		t.Errorf("with no total time: makespan %g, warnings %q", r.Makespan, r.Warnings)
	}
}
