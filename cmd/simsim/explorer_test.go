//go:build unix

package main

import (
	"context"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

// openPage returns a function that evaluates a script in a page, and gives its value as text.
func (l *lab) openPage(name string) func(script string) string {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testkit.Program(l, "chromium", "chromium-browser", "google-chrome")), chromedp.WindowSize(1280, 800), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	l.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	l.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	l.Cleanup(cancel)
	if err := chromedp.Do(ctx, chromedp.Navigate("file://"+l.path(name))); err != nil {
		l.Fatal(err)
	}
	const helpers = `const $ = (s) => document.querySelector(s), $$ = (s) => [...document.querySelectorAll(s)];
		const pick = (s, text) => { $(s).selectedIndex = [...$(s).options].findIndex((o) => o.text === text); $(s).dispatchEvent(new Event("change")); };
		const mouse = (type, i) => { const box = $$("#plot .mark")[i].getBoundingClientRect();
			$("#plot").dispatchEvent(new MouseEvent(type, {clientX: box.x + box.width / 2, clientY: box.y + box.height / 2})); };`
	return func(script string) string {
		l.Helper()
		text, err := chromedp.Run(ctx, chromedp.Evaluate[string]("{"+helpers+script+"}"))
		if err != nil {
			l.Fatalf("%s: %v", script, err)
		}
		return text
	}
}

func TestTheReportLetsOnePickHoverAndClick(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t, `
model: {noise: 1, text: "</script><i>draw"}
sweep:
  axes:
    - {path: model.x, values: [1, 2, 3]}
    - {path: model.y, values: [0, 1000]}
    - {name: luck, cases: [{name: sure}, {name: "<i>it's rare", set: {model.rare: 0.5, model.noise: 2}}]}
  replications: 8
  surface: true`)
	l.sweep(0, "out")
	l.mentions(l.read("out/makespan.luck=sure.lines.svg"), "makespan, log scale")
	l.mentions(l.read("out/makespan.luck=sure.surface.svg"), "model.x", "model.y")
	l.sweep(0, "units", "--set=sweep={axes: [{path: hardware.network.startup, values: [1ms, 2ms]}, {path: hardware.network.per_byte, values: [0, 1]}], metric: draw}", "--set=model.text=draw")
	l.mentions(l.read("units/draw.heat.svg"), "draw: the random number", "hardware.network.startup (ms)<", "hardware.network.per_byte<")
	page := l.openPage("out/report.html")

	runs := l.table("out/runs.csv", "model.x", "2", "model.y", "1000", "luck", "<i>it's rare")
	mean, half := interval(column(runs, "makespan"))
	l.mentions(page(`pick("#slice2", "<i>it's rare"); mouse("mousemove", 4); $("#tip").textContent`),
		"model.x=2, model.y=1000", fmt.Sprintf("makespan = %.6g", mean), fmt.Sprintf("95%% interval: %.6g to", mean-half), "n = 8")
	command := page(`mouse("click", 4); pick("#commands select", "replication 5: ok"); $("#commands pre").textContent`)
	l.mentions(l.exits(0, "sh", "-c", command+" --json"), `"makespan": `+runs[5]["makespan"]+",")
	l.mentions(page(`$$("#commands pre")[1].textContent`), "simsim debug ")

	l.mentions(page(`pick("#quantity", "rare"); mouse("mousemove", 0); $("#tip").textContent`), "gave no finite value")
	l.mentions(page(`pick("#lines", "luck"); $("#legend").textContent`), "sure<i>it's rare")
	l.mentions(page(`$("#legend input").click(); $$("#plot .mark").length + " marks"`), "3 marks")
	l.mentions(page(`pick("#quantity", "series: </script><i>draw"); $("#plot").textContent + $$("i").length + " elements"`), "level0 elements")

	l.exits(0, "simsim", "report", "out", "--scale=linear")
	l.mentions(l.read("out/makespan.luck=sure.lines.svg"), ">makespan</text>")
}
