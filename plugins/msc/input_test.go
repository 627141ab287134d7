package msc_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/msc"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

func TestCorpusChartsRun(t *testing.T) {
	// The arrows that reach a lifeline, as grep counts them.
	for file, messages := range map[string]float64{"assignment.msc": 21, "handover.msc": 19, "z120_test00.mpr": 4} {
		model := config(fmt.Sprintf("charts: [{file: %q, rate: 10}], service: exp(2ms)", filepath.Join(testkit.Corpus(t, "charts"), file)))
		var served float64
		for name, value := range solve(t, model).Metrics {
			if strings.HasPrefix(name, "station.") && strings.HasSuffix(name, ".throughput") {
				served += value / 10
			}
		}
		near(t, map[string]float64{file: served}, file, messages, 1e-9)
		near(t, sdktest.Run(t, msc.Plugin, model, "model.analysis.batch_size=1000").Metrics, "throughput", 10, 0.05)
	}
}

const (
	loadTable     = "chart,message,from,to,class,service,last\nCafé,ask,a,b,1,,\n,tell,b,c,2,,yes\n,log,b,d,,2.5,\n"
	resourceTable = "resource,entities,speed,discipline,class 1,rate 2\nfront,\"a, b\",0.5,delay,0.25,\nback,c,4,delay,,0.8\nd,,1,delay,,\n"
	trafficTable  = "chart,rate,arrivals\nCafé,1.5,\"cv(1, 0.5)\"\n"
)

func withTables(t *testing.T, tables ...string) string {
	var paths []string
	for _, table := range tables {
		paths = append(paths, fmt.Sprintf("%q", write(t, "table.csv", table)))
	}
	return config("service_cv: 0, tables: [" + strings.Join(paths, ", ") + "]")
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	german := strings.NewReplacer("cv(1, 0.5)", "cv(1, 0.5)", "a, b", "a, b", ",", ";", ".", ",").Replace
	for name, save := range map[string]func(string) string{
		"clean":                         strings.Clone,
		"semicolons and decimal commas": german,
		"a title and empty rows":        func(s string) string { return "Resource\n,,\n\n" + strings.ReplaceAll(s, "\n", "\r\n,,,\r\n") },
		"upper case":                    strings.ToUpper,
		"Windows-1252":                  func(s string) string { return strings.ReplaceAll(german(s), "é", "\xe9") },
		"UTF-16": func(s string) string {
			encoded := []byte{0xff, 0xfe}
			for _, unit := range utf16.Encode([]rune(s)) {
				encoded = append(encoded, byte(unit), byte(unit>>8))
			}
			return string(encoded)
		},
	} {
		t.Run(name, func(t *testing.T) {
			solved := solve(t, withTables(t, save(loadTable), save(resourceTable), save(trafficTable))).Metrics
			near(t, solved, "chart.café.response", 0.25/0.5+1/0.8, 1e-12)
			near(t, solved, "end_to_end.mean", 0.25/0.5+2.5, 1e-12)
			near(t, solved, "throughput", 1.5, 0)
		})
	}
}

func TestWrongInputIsNamed(t *testing.T) {
	const chart = `service: 1, charts: [{name: c, rate: 0.1, text: "a->b: get"}`
	for model, want := range map[string]string{
		config(`charts: [{text: "a->b"}], service: 1`):                                                  "no chart has traffic",
		config(`charts: [{text: "\na->b: get", rate: 1}]`):                                              `charts[0].text: line 2: the message "get" to b has no cost`,
		config(chart + `], costs: [{message: gte, service: 1}]`):                                        `costs[0].message: unknown message "gte"; did you mean "get"`,
		config(chart + `], resources: [{name: r, entities: [x]}]`):                                      `resources[0].entities[0]: unknown entity "x"`,
		config(chart + `], blocks: [{label: x, times: 2}]`):                                             "the charts have no loop",
		config(chart + `, {name: c, text: "a->b"}]`):                                                    `two charts called "c"`,
		config(chart + `, {name: d, sequence: [c, d]}]`):                                                `chart "d" contains itself`,
		config(chart + `, {name: d, sequence: [e]}]`):                                                   `refers to the chart "e"`,
		config(chart + `, {name: d, weak: [c], last: put}]`):                                            `charts[1].last: unknown message "put"`,
		config(chart + `, {name: d, loop: c, times: 1000}, {name: e, loop: d, times: 1000}]`):           "more than 200000 messages",
		config(`service: 1, charts: [{rate: 1, text: "alt 80%\na->b\nelse 30%\nelse\nend"}]`):           "line 1: some branch has no weight",
		withTables(t, loadTable, trafficTable):                                                          `table.csv:2: the message "ask" has class 1, which has no cost at b`,
		withTables(t, loadTable, resourceTable, "chart,rate\nTea,1"):                                    `table.csv:2: unknown chart "Tea"`,
		withTables(t, loadTable, resourceTable, "chart,rate\nCafé,1,5"):                                 "table.csv:2: this row has 3 cells",
		withTables(t, loadTable, resourceTable, "chart;rate\nCafé;1,500"):                               "table.csv:2: the comma",
		withTables(t, loadTable, resourceTable+"back,,5\n", trafficTable):                               "table.csv:5: an earlier row gives back other values",
		withTables(t, loadTable, "Capability (msg/s)\nresource,compl. 1,compl. 2\nb,1,2", trafficTable): "table.csv:2: the title speaks of rates",
		withTables(t, "a,b\n1,2"):                                                                       "table.csv: it has no header",
		withTables(t, "PK\x03\x04 and no more"):                                                         "table.csv: cannot read it as xlsx",
	} {
		if _, err := sdktest.Try(msc.Plugin, model); !input.Is(err) || !strings.Contains(strings.Replace(err.Error(), " model: ", " ", 1), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

func TestGuessesAreWarnedOfUntilTheConfigSettlesThem(t *testing.T) {
	model := `{hardware: {processor: {discipline: delay}}, stop: {events: 10},
		model: {service: 1, charts: [{rate: 1, text: "loop until done\nopt slow\na->b\nend\nb->a\nend\nc->a: late"}]}}`
	warnings := strings.Join(sdktest.Run(t, msc.Plugin, model).Warnings, "\n")
	for _, want := range []string{"line 1: this loop has no count", "line 2: branches with no weight", "line 7: c has received nothing", "hardware.network.startup"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("no warning of %q in\n%s", want, warnings)
		}
	}
	solved := solve(t, model, "hardware.network.startup=0", "model.charts[0].order=drawn", "model.blocks=[{label: until*, times: 4}, {line: 2, weight: 0.1}]")
	near(t, solved.Metrics, "station.b.throughput", 0.4, 1e-12)
	if notes := strings.Join(solved.Notes, "\n"); strings.Contains(notes, "line") {
		t.Error(notes)
	}
}

// FuzzModel takes any text as a chart and as a table, through to both answers.
func FuzzModel(f *testing.F) {
	f.Add("alt 30%\na->b: x\nelse\nloop 1..3\npar\nb->c\nelse\na->c\nend\nend\nend", resourceTable)
	f.Add("msc M; a, b: opt begin; a: out m to b; b: in m from a; opt end; endmsc;", loadTable)
	f.Add("sequenceDiagram\na->>b: x", "chart;rate\nc;0,5")
	f.Add("msc { a, b; a -> *; }", "resource,servers\nb,2")
	f.Fuzz(func(t *testing.T, chart, table string) {
		model := config(fmt.Sprintf("service: exp(1ms), charts: [{name: c, rate: 1, file: %q}], tables: [%q]", write(t, "chart", chart), write(t, "t.csv", table)))
		_, simulating := sdktest.Try(msc.Plugin, model, "stop.events=200")
		_, solving := sdktest.Solve(msc.Plugin, model)
		for _, err := range []error{simulating, solving} {
			if err != nil && !input.Is(err) && !strings.Contains(err.Error(), "largest time") && !strings.Contains(err.Error(), "must be finite") {
				t.Error(err)
			}
		}
	})
}
