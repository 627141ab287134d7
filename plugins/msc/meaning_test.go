package msc_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/plugins/msc"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// Each of these basic charts is a call and its answer, and takes 2.
const parts = `
msc ask; a: out q to b; b: in q from a; out r to a; a: in r from b; endmsc;
msc retry; a: out q to c; c: in q from a; out r to a; a: in r from c; endmsc;
msc unused; a: timeout T; endmsc;`

// Each message takes 1, and requests never meet. So the response is the number of messages in a row.
var meanings = []struct {
	name, text, model string
	response          float64
	warning           string
}{
	{"break ends the chart", "a -> b\nbreak (25%)\nb -> a\nend\nb -> c\nc -> d\nd -> a", "", 1 + 0.25 + 0.75*3, ""},
	{"break leaves its loop", "loop 3\na -> b\ngroup\nbreak p=0.5\nb -> a\nend\nend\nb -> a\nend\na -> c", "", 2*(1+0.5+0.25) + 1, ""},
	{"break leaves a loop of 1 to 2 rounds", "loop 1..2\na -> a\nbreak 50%\nend\nend", "", 1.25, ""},
	{"break leaves a geometric loop", "loop more\na -> a\nbreak 50%\nend\nend", "blocks: [{label: more, again: 0.8}],", 1 / (1 - 0.8*0.5), ""},
	{"breaks with no probability", "a -> b\nbreak\nb -> a\nend\nbreak\nend\nb -> c\nc -> a", "", 3, "line 2: a break or option with no probability is never taken"},
	{"break weighted in the config", "a -> b\nbreak no\nend\nb -> a", "blocks: [{label: 'no', weight: 0.5}],", 1.5, ""},
	{"break ends only its own chart", "@startuml top\nref over a: sub\nb -> c\n@enduml\n@startuml sub\na -> b\nbreak 100%\nend\nb -> b\n@enduml", "", 2, ""},
	{"critical", "critical\na -> b\nend", "", 1, "takes no lock"},
	{"else in a group", "group try\na -> b\nelse failure\nb -> c\nend", "", 2, "line 3: else only divides this group"},
	{"two heads", "a <-> b\na <-> c", "", 4, "two heads"},
	{"unknown reference", "a -> b\nref over b: audit\nref over b: audit", "", 1, `the reference to "audit" carries no load`},
	{"remote include", "!include <aws/common>\nLambda(f, x)\na -> b", "", 1, "is not fetched|macros such as Lambda"},
	{"open block", "a -> b\ngroup\nb -> a", "", 2, "this group has no end"},
	{"high-level sequence", "msc top; initial connect x; x: reference ask connect y; y: reference retry connect z; z: final; endmsc;" + parts, "", 4, `and not unused`},
	{"high-level loop", `msc top; initial connect x; x: reference ask connect again, done; again: condition for 75% connect y;
		y: reference retry; connect x; done: final; endmsc;` + parts, "", 2*4 + 2*3, "and not unused"},
	{"high-level choice", "msc top; expr x; x: connect seq (y alt z); y: (ask seq retry) seq (z); z: end; endmsc;" + parts, "blocks: [{label: z, weight: 0.25}],", 3, "and not unused"},
	{"endless cycle", "msc top; initial connect x; x: reference ask connect y; y: reference retry time [1,2); connect x; endmsc;" + parts, "", 4, "time constraints|goes round it once|and not unused"},
	{"outline", "msc top; initial connect x; x: reference later connect y; y: final; endmsc;", "", 0, "carries no load|take no time"},
	{"coregion", "msc m; a: out x to b; b: concurrent; in x from a; out y to c; endconcurrent; c: in y from b; endmsc;", "", 1, ""},
	{"ordered coregion", "msc m; a: out x to b; b: concurrent; label e; out y to c; in x from a before e; endconcurrent; c: in y from b; endmsc;", "", 2, ""},
	{"ordering between instances", "msc m; c: out y to d after e; d: in y from c; a: out x to b; b: label e; in x from a; endmsc;", "", 2, ""},
}

func TestWhatChartsMean(t *testing.T) {
	for _, c := range meanings {
		t.Run(c.name, func(t *testing.T) {
			model := config(fmt.Sprintf("%s service: 1, charts: [{text: %q, rate: 1e-7}]", c.model, c.text))
			near(t, solve(t, model).Metrics, "response.mean", c.response, 1e-3)
			r := sdktest.Run(t, msc.Plugin, model, batches("10"), "model.analysis.batch_size=2000")
			near(t, r.Metrics, "response.mean", c.response, 0.03)
			var warnings []string
			for _, warning := range r.Warnings {
				if strings.Contains(warning, "charts[0]") {
					warnings = append(warnings, warning)
				}
			}
			wanted := strings.FieldsFunc(c.warning, func(r rune) bool { return r == '|' })
			for _, want := range wanted {
				if !strings.Contains(strings.Join(warnings, "\n"), want) {
					t.Errorf("%q is not among %q", want, warnings)
				}
			}
			if len(warnings) != len(wanted) {
				t.Errorf("got %q, want %d warnings", warnings, len(wanted))
			}
		})
	}
}

func TestAFaultyChartCountsOnlyIfItIsUsed(t *testing.T) {
	for _, text := range []string{
		"msc bad; a: timeout T; endmsc; msc good; a: in m from env; endmsc;",
		"@startuml bad\nclass A\n@enduml\n@startuml good\na -> b\n@enduml",
	} {
		pick := func(name string) string {
			return config(fmt.Sprintf("service: 1, charts: [{text: %q, name: %s, rate: 1e-7}]", text, name))
		}
		near(t, solve(t, pick("good")).Metrics, "response.mean", 1, 1e-4)
		if _, err := sdktest.Solve(msc.Plugin, pick("bad")); err == nil || !strings.Contains(err.Error(), "line ") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestWeightsThatNeverEndARequestAreRefused(t *testing.T) {
	text := "msc top; initial connect x; x: reference ask connect x, done; done: final; endmsc;" + parts
	_, err := sdktest.Solve(msc.Plugin, config(fmt.Sprintf("service: 1, blocks: [{label: done, weight: 0}], charts: [{text: %q, rate: 1e-7}]", text)))
	if err == nil || !strings.Contains(err.Error(), "never leaves a cycle") {
		t.Errorf("got %v", err)
	}
}

func TestAnIncludedFileIsReadBesideItsDiagram(t *testing.T) {
	path := write(t, "top.puml", "@startuml\n!include more.iuml\n!include more.iuml\nb -> c: Z\xfcrich\n@enduml")
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "more.iuml"), []byte("a -> b"), 0o644); err != nil {
		t.Fatal(err)
	}
	solution := solve(t, config(fmt.Sprintf("service: 1, charts: [{file: %q, rate: 1e-7}]", path)))
	near(t, solution.Metrics, "response.mean", 2, 1e-4)
	if !strings.Contains(strings.Join(solution.Notes, "\n"), "top.puml:4: the file is not UTF-8") {
		t.Errorf("the notes are %q", solution.Notes)
	}
}
