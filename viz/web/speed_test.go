package web

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/dev/testkit"
)

func TestALongMoveRecordsOnlyItsEnd(t *testing.T) {
	testkit.Slow(t)
	address := serve(t, "{plugin: phold, model: {lps: 8, delay: exp(50ms), lookahead: 100ms}, stop: {events: 200000}}")
	after := func(command string) (f frame) {
		send(request(address, "POST", "/command", `"`+command+`"`))
		_, body := send(request(address, "POST", "/frame", `{"stage": "machine", "window": {"follow": true, "fit": true}}`))
		if err := json.Unmarshal([]byte(body), &f); err != nil || f.Problem != "" {
			t.Fatal(err, f.Problem)
		}
		return f
	}
	late, whole := after("goto 150000"), after("record")
	if late.Timeline.Since == 0 || late.Chain.Untraced == 0 || whole.Timeline.Since != 0 || whole.Chain.Untraced != 0 {
		t.Errorf("the history began at %g, and after a replay at %g", late.Timeline.Since, whole.Timeline.Since)
	}
	if len(late.Timeline.Arrows) == 0 || fmt.Sprint(late.Timeline.Arrows, late.Chain.Links) != fmt.Sprint(whole.Timeline.Arrows, whole.Chain.Links) {
		t.Error("the late history shows other events than the whole one")
	}
	ended, replayed := after("continue"), after("record latest")
	if ended.Timeline.Rows != nil || len(replayed.Timeline.Arrows) == 0 || ended.Status != replayed.Status || ended.Status.Event != 200_000 {
		t.Errorf("it ended at %+v, and after a replay at %+v", ended.Status, replayed.Status)
	}
	for _, route := range []string{"/form", "/config"} {
		if _, body := send(request(address, "POST", route, "null")); !strings.Contains(body, "100ms") {
			t.Errorf("%s has lost the unit: %s", route, body)
		}
	}
}

// Each of 8 messages keeps one of the 16 cores busy, so a row is half full: level 4.5 of 9.
func TestHeatIsTheShareOfAllCores(t *testing.T) {
	address := serve(t, "{plugin: phold, model: {lps: 8, compute: 1, delay: 0, lookahead: 0}, hardware: {processors: [{name: cpu, cores: 16}]}}")
	send(request(address, "POST", "/command", `"goto 4000"`))
	_, body := send(request(address, "POST", "/frame", `{"window": {"from": 0, "to": 480}}`))
	var f frame
	if err := json.Unmarshal([]byte(body), &f); err != nil || len(f.Timeline.Heat) != 1 || strings.Trim(f.Timeline.Heat[0], "5") != "" {
		t.Errorf("heat %q, %v", f.Timeline.Heat, err)
	}
}

func TestATileShowsThatItsNodeIsDown(t *testing.T) {
	address := serve(t, "{plugin: phold, model: {lps: 40}, hardware: {faults: {crashes: [{nodes: [p7], at: 0.5}]}}}")
	send(request(address, "POST", "/command", `"goto 50"`))
	_, body := send(request(address, "POST", "/frame", `{"stage": "machine"}`))
	var f frame
	if err := json.Unmarshal([]byte(body), &f); err != nil || f.Machine.Cells[7].Down != 1 || f.Machine.Cells[8].Down != 0 {
		t.Errorf("%+v, %v", f.Machine, err)
	}
}

const manyLPs = "{plugin: phold, model: {lps: 10000}, stop: {events: 10000000}}"

// The page is played by a client that asks for a frame four times a second, as the browser does.
func BenchmarkFullSpeedOverRun(b *testing.B) {
	cfg := must(config.Parse("test.yaml", []byte(manyLPs)))
	address := serveConfig(b, cfg)
	var run, web time.Duration
	for b.Loop() {
		run += time.Duration(must(host.Run(b.Context(), cfg, hostOptions)).HostSeconds * float64(time.Second))
		send(request(address, "POST", "/command", `"goto 0"`))
		began, done := time.Now(), make(chan struct{})
		go func() {
			send(request(address, "POST", "/command", `"continue"`))
			web += time.Since(began)
			close(done)
		}()
		for moving := true; moving; {
			select {
			case <-done:
				moving = false
			case <-time.After(250 * time.Millisecond):
				send(request(address, "POST", "/frame", `{"stage": "machine", "queue": {"count": 50}}`))
			}
		}
	}
	b.ReportMetric(web.Seconds()/run.Seconds(), "web/run")
}

// Each frame steps one event, fetches all panels and paints them.
func BenchmarkFramesWithTenThousandLPs(b *testing.B) {
	page, address := openBrowser(b), serve(b, manyLPs)
	send(request(address, "POST", "/command", `"goto 50000"`))
	page.do(chromedp.Navigate(address.String()))
	page.await(`$('#machine svg')`)
	page.await(`window.step = () => new Promise(painted => {
		new MutationObserver((_, seen) => { seen.disconnect(); requestAnimationFrame(painted); }).observe($('#present'), {childList: true});
		$('#step').click();
	})`)
	const frames = 30
	for b.Loop() {
		page.await(fmt.Sprintf(`(window.done = false, (async () => { for (let i = 0; i < %d; i++) await step(); window.done = true; })())`, frames))
		page.await("window.done")
	}
	b.ReportMetric(float64(frames*b.N)/b.Elapsed().Seconds(), "frames/s")
}
