package msc_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/msc"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// Each case has 200,000 requests at a utilisation of about a half, so that its
// simulated mean has a standard error below 1%.
func TestSolverAndSimulationMeetTheory(t *testing.T) {
	testkit.Slow(t)
	const (
		one = `charts: [{text: "a->s: m", rate: 0.5}], `
		two = `charts: [{name: hi, text: "a->s: short", rate: 0.2, priority: 1}, {name: lo, text: "a->s: long", rate: 0.15}], ` +
			`costs: [{message: short, service: 1}, {message: long, service: 2}], `
		residual = (0.2*1 + 0.15*4) / 2
	)
	for _, c := range []struct {
		name, model, setting, metric string
		want                         float64
		exact                        bool
	}{
		{"M/M/1", one + "service: exp(1)", "", "", 2, true},
		{"M/D/1", one + "service: 1", "", "", 1.5, true},
		{"M/M/2", one + "service: exp(2), resources: [{name: s, servers: 2}]", "", "", 2 / (1 - 0.25), true},
		{"the config's hardware counts", one + "service: exp(4), resources: [{name: s, speed: 9}]",
			"hardware.processors=[{name: s, factor: 0.5, cores: 2}]", "", 2 / (1 - 0.25), true},
		{"a placement counts", `charts: [{text: "a->b\nb->c", rate: 0.25}], service: exp(1)`, "hardware.placement=[only]", "", 4, true},
		{"sharing", one + "service: 1, resources: [{name: s, discipline: sharing}]", "", "", 2, true},
		{"load-dependent rates", one + "service: 2", "hardware.processor={discipline: sharing, rates: [1, 2]}", "", 2 / (1 - 0.25), true},
		{"delay", one + "service: exp(9), resources: [{name: s, discipline: delay}]", "", "", 9, true},
		{"unequal classes wait alike", two + "load_factor: 1", "", "chart.hi.response", 1 + residual/0.5, true},
		{"Cobham, high", two + "resources: [{name: s, discipline: priority}]", "", "chart.hi.response", 1 + residual/0.8, true},
		{"Cobham, low", two + "resources: [{name: s, discipline: priority}]", "", "chart.lo.response", 2 + residual/(0.8*0.5), true},
		{"preemptive, high", two + "load_factor: 1", "hardware.processor={discipline: priority, preemptive: true}", "chart.hi.response", 1 + 0.1/0.8, true},
		{"preemptive, low", two + "load_factor: 1", "hardware.processor={discipline: priority, preemptive: true}", "chart.lo.response", 2/0.8 + residual/(0.8*0.5), true},
		{"a network, and a sender with a queue", `charts: [{text: "a->b\nb->a", rate: 0.5}], service: exp(1)`, "hardware.network.startup=3", "", 2 + 2 + 6, true},
		{"feedback", `charts: [{name: once, text: "a->s"}, {name: all, loop: once, again: 0.5, rate: 0.25}], service: exp(1)`, "", "", 4, true},
		{"a choice", `charts: [{text: "a->b\nopt 50%\nb->c\nend", rate: 0.5}], service: exp(1)`, "", "", 2 + 0.5/0.75, true},
		// The batch waits as one customer of M/D/1.
		{"a batch of two", `charts: [{text: "a->s\na->s", rate: 0.25}], service: 1`, "", "", 2 + 0.25*4/(2*0.5), false},
		{"a fork", `charts: [{text: "a->b\na->c", rate: 1}], service: exp(1)`, "hardware.processor.discipline=delay", "", 1.5, false},
		{"D/D/1", `charts: [{text: "a->s", arrivals: 2}], service: 1`, "", "", 1, false},
		{"more paths than are listed", `charts: [{text: "loop 20\nopt\na->a\nend\nend", rate: 0.05}], service: exp(1)`, "", "", 20, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			settings := slices.DeleteFunc([]string{c.setting, batches("40")}, func(s string) bool { return s == "" })
			metric := map[bool]string{true: "response.mean", false: c.metric}[c.metric == ""]
			solved := solve(t, config(c.model), settings...)
			near(t, solved.Metrics, metric, c.want, 1e-8)
			if solved.Exact != c.exact || solved.Exact != !slices.ContainsFunc(solved.Notes, func(n string) bool { return !strings.Contains(n, "model.blocks") }) {
				t.Errorf("%s, exact %t: %v", solved.Method, solved.Exact, solved.Notes)
			}
			near(t, sdktest.Run(t, msc.Plugin, config(c.model), settings...).Metrics, metric, c.want, 0.03)
		})
	}
}

func TestTwentyThousandServers(t *testing.T) {
	solved := solve(t, config(`charts: [{text: "a->s", rate: 19900}], service: exp(1), resources: [{name: s, servers: 20000}]`))
	// Halfin and Whitt's limit of the chance to wait.
	beta := 100 / math.Sqrt(20000)
	chance := 1 / (1 + beta*(1+math.Erf(beta/math.Sqrt2))/2*math.Sqrt(2*math.Pi)*math.Exp(beta*beta/2))
	near(t, solved.Metrics, "station.s.wait", chance/100, 0.01)
}

// With constant costs and no queues, a request's times can be added up by hand.
func TestCompositionByHand(t *testing.T) {
	const parts = `{name: p, text: "a->b: one\nb->c: four"}, {name: q, text: "b->d: two"}, {name: f, text: "a->b: one\na->c: four", last: one}, `
	for _, c := range []struct {
		chart              string
		response, endToEnd float64
	}{
		{"sequence: [p, q]", 7, 7},
		{"weak: [p, q]", 5, 5},
		{"weak: [p, q], last: two", 3, 5},
		{"weak: [q, p]", 5, 5},
		{"parallel: [p, q], last: two", 2, 5},
		{"loop: p, times: 3", 15, 15},
		{"choice: [{chart: p, weight: 0}, {chart: q}]", 2, 2},
		{"sequence: [q, f]", 3, 6},
		{"sequence: [f, q]", 6, 6},
		{`text: "a->b: one\na->c: four\nb->a: two\nc->a: one\na->d: two"`, 7, 7},
		{`text: "a->b: one\nc->d: four\nb->a: two", order: drawn`, 7, 7},
		{`text: "loop 3\na->b: one\nb->c: two\nend"`, 3, 3},
		{`text: "par\na->b: four\nelse\nb->c: one\nend\nb->d: two"`, 6, 6},
		{`text: "a->b: free\nb->c: one\nref over c: q"`, 2, 2},
		{`text: "msc X; a: out one to b; in four from b; out two to c; b: out four to a; in one from a; c: in two from a; endmsc;"`, 6, 6},
		{`text: "msc X; b: out four to a; a: concurrent; in four from b; out one to c; endconcurrent; c: in one from a; endmsc;"`, 4, 4},
	} {
		t.Run(c.chart, func(t *testing.T) {
			model := config(fmt.Sprintf(`charts: [%s{name: whole, rate: 1, %s}], service: 0, analysis: {batch_size: 10},
				costs: [{message: one, service: 1}, {message: two, service: 2}, {message: four, service: 4}]`, parts, c.chart))
			const noQueues = "hardware.processor.discipline=delay"
			for _, metrics := range []map[string]float64{solve(t, model, noQueues).Metrics, sdktest.Run(t, msc.Plugin, model, noQueues, "stop.time=100").Metrics} {
				near(t, metrics, "response.mean", c.response, 1e-9)
				near(t, metrics, "end_to_end.mean", c.endToEnd, 1e-9)
				if _, used := metrics["chart.q.response"]; used {
					near(t, metrics, "chart.q.response", 2, 1e-9)
				}
			}
		})
	}
}

func TestSolverFollowsALongLoopOfForks(t *testing.T) {
	testkit.Slow(t)
	// All messages to b leave at once, so b's backlog decides the end.
	solved := solve(t, config(`charts: [{text: "loop 30000\na->b\nb->c\nd->b\nend", rate: 1e-9}], service: 1`))
	near(t, solved.Metrics, "response.mean", 60_000, 0.001)
}

func TestCostsByNameClassAndPlace(t *testing.T) {
	model := config(`charts: [{name: c, rate: 1, text: "a->b: Get(key)\nb->c: put x\nc->d: other\nd->a: other"}],
		classes: [{name: heavy, messages: [PUT *]}], resources: [{name: pool, entities: [c, d], speed: 2}], service: 1000,
		costs: [{message: get, service: 1, size: 5}, {class: heavy, service: 20}, {at: pool, service: 200}]`)
	solved := solve(t, model, "hardware={processor: {discipline: delay}, network: {startup: 0, per_byte: 0.1}}")
	near(t, solved.Metrics, "response.mean", 0.5+1+10+100+1000, 1e-12)
}

func TestViewShowsWaitingAndService(t *testing.T) {
	model := config(`charts: [{text: "a->s: first\na->s: second", arrivals: 10}], service: 3`)
	view, err := sdktest.View(msc.Plugin, 100, model)
	if err != nil {
		t.Fatal(err)
	}
	var labels []string
	for _, node := range slices.DeleteFunc(view.Nodes, func(n sdk.ViewNode) bool { return n.Label == "" }) {
		labels = append(labels, node.Label)
	}
	if got := strings.Join(labels, " "); got != "a s waiting service first 0 3 second 3 3 mean response 6" {
		t.Error(got)
	}
	if _, err := sdktest.View(msc.Plugin, 0, model); err != nil {
		t.Error(err)
	}
}

func TestHardwareThatTheSolverCannotSeeMakesItInexact(t *testing.T) {
	const threeTier = "../../configs/msc.yaml"
	if !solve(t, threeTier).Exact {
		t.Fatal("a Jackson network is not exact")
	}
	for _, setting := range []string{"hardware.weights=[1, 2]", "hardware.network.jitter=exp(1)", "hardware.network.send_overhead=0.01"} {
		if solve(t, threeTier, setting).Exact {
			t.Errorf("it is exact with %s", setting)
		}
	}
}
