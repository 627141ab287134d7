package web

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/host/debugger"
	"github.com/simsim-go/simsim/plugins"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// markup is every name of the rally model.
const markup = `<b id="markup">&amp;</b>`

type rallyParams struct {
	Work  dist.Dist `default:"1" help:"<b id=\"markup\">work</b>"`
	Hits  int       `default:"100" min:"1" max:"1000"`
	Rules string    `type:"file"`
	Title string    `default:"rally"`
}

type player struct {
	rallyParams
	Motto  string
	Second sdk.LP
}

func (p *player) Start(c *sdk.Context[map[string]int]) {
	if c.Self() == 0 {
		c.Send(1, markup, 0, map[string]int{markup: 1})
	}
}

func (p *player) Handle(c *sdk.Context[map[string]int], m *sdk.Message[map[string]int]) {
	if c.Compute(p.Work.Sample(c.Rand())); m.Payload[markup] < p.Hits {
		c.Send(m.From, markup, 0, map[string]int{markup: m.Payload[markup] + 1})
	}
}

var rally = sdk.Define("rally", "for tests", func(w *sdk.World[map[string]int], p rallyParams) error {
	w.AddMany(markup, 2, func(int) sdk.Handler[map[string]int] { return &player{p, markup, 1} })
	w.Counter(markup, "nothing")
	w.View(func() sdk.View {
		table := sdk.Table{Title: markup, Columns: []string{markup}, Rows: [][]string{{markup}}}
		return sdk.View{Title: markup, Nodes: []sdk.ViewNode{{Label: markup, Group: markup}}, Tables: []sdk.Table{table}}
	})
	return nil
})

var hostOptions = host.Options{Builtins: append(plugins.Names(), "rally")}

func TestMain(m *testing.M) {
	if !sdk.ServeBuiltin(append(plugins.All(), rally)...) {
		os.Exit(m.Run())
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// serve returns the address of a session that lasts as long as the test.
func serve(t testing.TB, text string) *url.URL {
	return serveConfig(t, must(config.Parse(filepath.Join(t.TempDir(), "test.yaml"), []byte(text))))
}

func serveConfig(t testing.TB, cfg *config.Config) *url.URL {
	session := must(debugger.Open(t.Context(), cfg, debugger.Options{Host: hostOptions, Record: true}))
	addresses, ended := make(chan string, 1), make(chan error)
	go func() { ended <- Serve(t.Context(), session, 0, func(a string) error { addresses <- a; return nil }) }()
	t.Cleanup(func() {
		if err := <-ended; err != nil {
			t.Error(err)
		}
		session.Close()
	})
	return must(url.Parse(<-addresses))
}

func request(address *url.URL, method, path, body string) *http.Request {
	to := *address
	to.Path = path
	return must(http.NewRequestWithContext(context.Background(), method, to.String(), strings.NewReader(body)))
}

func send(r *http.Request) (status int, body string) {
	response := must(http.DefaultClient.Do(r))
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func post[Out any](t *testing.T, address *url.URL, path, body string) (out Out) {
	t.Helper()
	if status, text := send(request(address, "POST", path, body)); status != http.StatusOK || json.Unmarshal([]byte(text), &out) != nil {
		t.Errorf("%s %s: %d %s", path, body, status, text)
	}
	return out
}

func TestOnlyThePageGetsIn(t *testing.T) {
	address := serve(t, "plugin: rally")
	if address.Hostname() != "127.0.0.1" {
		t.Errorf("it listens at %s", address)
	}
	for name, spoil := range map[string]func(*http.Request){
		"no token":       func(r *http.Request) { r.URL.RawQuery = "" },
		"another token":  func(r *http.Request) { r.URL.RawQuery += "A" },
		"another host":   func(r *http.Request) { r.Host = "site.example:" + address.Port() },
		"another origin": func(r *http.Request) { r.Header.Set("Origin", "http://127.0.0.1:1") },
		"a null origin":  func(r *http.Request) { r.Header.Set("Origin", "null") },
	} {
		for _, r := range []*http.Request{request(address, "GET", "/", ""), request(address, "POST", "/command", `"step"`)} {
			spoil(r)
			if status, _ := send(r); status != http.StatusForbidden {
				t.Errorf("%s: %s gives %d", name, r.URL.Path, status)
			}
		}
	}
	if status, _ := send(request(address, "GET", "/page/base.js", "")); status != http.StatusNotFound {
		t.Errorf("a file is served with %d", status)
	}
	if event := post[frame](t, address, "/frame", "{}").Status.Event; event != 0 {
		t.Errorf("the run has moved to %d", event)
	}
}

func TestThePageNamesNoFileOrProgram(t *testing.T) {
	address, file := serve(t, "{plugin: rally, model: {rules: rules.txt}}"), filepath.Join(t.TempDir(), "times.txt")
	must(0, os.WriteFile(file, []byte("1\n"), 0o600))
	for _, setting := range []debugger.Setting{
		{Path: "plugin", Value: "phold"}, {Path: "PLUGIN", Value: file}, {Path: "include", Value: file},
		{Path: "model.rules", Value: file}, {Path: "model.rules", Value: "rules.txt"}, {Path: "model", Value: "{rules: other}"},
		{Path: "model.work", Value: "TRACE (" + file + ")"}, {Path: "model.title", Value: file},
		{Path: "hardware.platform", Value: file}, {Path: "hardware.network.plugin", Value: "phold"},
	} {
		for path, body := range map[string][]byte{
			"/apply":   must(json.Marshal([]debugger.Setting{setting})),
			"/command": must(json.Marshal("set " + setting.Path + " " + setting.Value)),
		} {
			status, text := send(request(address, "POST", path, string(body)))
			refused := strings.Contains(text, "could name a file") || strings.Contains(text, "only a file can") ||
				strings.Contains(text, "only hardware costs") || strings.Contains(text, "unknown key")
			if status != http.StatusUnprocessableEntity || !refused {
				t.Errorf("%s %s: %d %s", path, body, status, text)
			}
		}
	}
}

func TestADownloadedConfigGivesTheAppliedRun(t *testing.T) {
	address := serve(t, "{plugin: rally, model: {rules: rules.txt, title: 'true'}, hardware: {placement: [a, b]}}")
	const settings = `[{"path": "model.work", "value": "exp(2)"}, {"path": "seed", "value": "9"}, {"path": "hardware.network.startup", "value": "2ms"}]`
	text := post[string](t, address, "/config", settings)
	want := must(host.Run(t.Context(), must(config.Parse("elsewhere.yaml", []byte(text))), hostOptions))
	post[none](t, address, "/apply", settings)
	post[answer](t, address, "/command", `"continue"`)
	if got := post[frame](t, address, "/frame", "{}"); got.Status.Fingerprint != want.Fingerprint || want.Seed != 9 || got.Status.Event != 100 {
		t.Errorf("%+v, but a run of this gives %s:\n%s", got.Status, want.Fingerprint, text)
	}
}

func TestALargeRunGivesSmallFramesAndPauses(t *testing.T) {
	testkit.Slow(t)
	address := serve(t, "{plugin: phold, model: {lps: 10000, compute: 0.5}}")
	paused := make(chan answer)
	go func() { paused <- post[answer](t, address, "/command", `"continue"`) }()
	const look = `{"stage": "machine", "queue": {"count": 50}, "window": {"to": 1000}}`
	for post[frame](t, address, "/frame", look).Status.Event < 300_000 && !t.Failed() {
	}
	post[none](t, address, "/pause", "{}")
	if answer := <-paused; !strings.Contains(answer.Output, "Paused") {
		t.Errorf("%+v", answer)
	}
	f, size := post[frame](t, address, "/frame", look), len(post[json.RawMessage](t, address, "/frame", look))
	if size > 200_000 || f.Problem != "" || f.Machine.InFlight != 10_000 || f.Queue.Total != 10_000 || f.Timeline.Heat == nil {
		t.Errorf("%d bytes, with the problem %q and %d in flight", size, f.Problem, f.Machine.InFlight)
	}
}
