package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/sdk/dist"
)

type testModel struct {
	LPs     int     `default:"2" min:"1"`
	CPUTime float64 `unit:"time"`
	Big     uint64
	On      bool
	Mode    string `choices:"fast,safe"`
	Service dist.Dist
	Data    string `type:"file"`
	Nodes   []struct{ Name string }
}

func resolve(name, text string, settings ...string) (*tree.Node, error) {
	cfg, err := Parse(name, []byte(text))
	if err == nil {
		cfg, err = cfg.WithAll(settings...)
	}
	if err != nil {
		return nil, err
	}
	return cfg.Setup(schema.MustFor[testModel]())
}

func expectModel(t *testing.T, want, name, text string, settings ...string) {
	t.Helper()
	setup, err := resolve(name, text, settings...)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	if got, _ := setup.Field("model").MarshalJSON(); string(got) != want {
		t.Errorf("%s:\n got %s\nwant %s", name, got, want)
	}
}

var samples = map[string]string{
	"a.yaml": "---\nPlugin: p\nmodel: {LPs: 1e3, cpu_time: 2ms, big: 9007199254740993, on: yes, mode: FAST, service: uniform(0, 16),\n  nodes: [{name: NodeB.é}, {name: no}]}\n---\n",
	"a.json": `{"plugin": "p", "model": {"lps": 1000, "cpu_time": "2ms", "big": 9007199254740993, "on": true,` + "\n" +
		`"mode": "fast", "service": "uniform(0, 16)", "nodes": [{"name": "NodeB.é"}, {"name": "no"}]}}`,
	"a.TOML": "plugin = 'p'\n[model]\nlps = 1_000\ncpu_time = 0.002\nbig = 9007199254740993\non = true\nmode = 'fast'\nservice = 'uniform(0, 16)'\n" +
		"[[model.nodes]]\nname = 'NodeB.é'\n[[model.nodes]]\nname = 'no'\n",
}

func TestEveryFormatAndEncodingReadsTheSame(t *testing.T) {
	const want = `{"lps":1000,"cpu_time":0.002,"big":9007199254740993,"on":true,"mode":"fast","service":"uniform(0, 16)","nodes":[{"name":"NodeB.é"},{"name":"no"}]}`
	for name, text := range samples {
		for _, e := range []encoding.Encoding{
			unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
			unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		} {
			for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
				saved, err := e.NewEncoder().String(strings.ReplaceAll(text, "\n", lineEnd))
				if err != nil {
					t.Fatal(err)
				}
				expectModel(t, want, name, saved)
			}
		}
	}
}

func TestSet(t *testing.T) {
	expectModel(t, `{"lps":3,"service":"uniform(0, 4)","nodes":[{"name":"a.b"},{"name":"Z"},{"name":"c"}]}`, "a.yaml",
		"plugin: p\nmodel: {service: 'uniform(0, 16)', nodes: [&first {name: a.b}, {<<: *first, name: x.y}]}",
		"MODEL.lps=3", "model.service[1]=4", "model.nodes[x.y].name=Z", "model.nodes.2={name: c}")
}

func TestIncludesAndPathsAreRelativeToTheirFile(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "parts"), 0o755); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{"parts/base.toml": "[model]\nlps = 5\non = true\ndata = 'd.csv'", "loop.yaml": "include: loop.yaml"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	expectModel(t, fmt.Sprintf(`{"lps":7,"on":true,"service":%q,"data":%q}`, "trace("+filepath.Join(dir, "a, b.txt")+")", filepath.Join(dir, "parts", "d.csv")),
		filepath.Join(dir, "top.yaml"), "plugin: p\ninclude: parts/base.toml\nmodel:\n  lps: 7\n  service: trace(a, b.txt)")
	if _, err := Load(filepath.Join(dir, "loop.yaml")); !input.Is(err) || !strings.Contains(err.Error(), "include itself") {
		t.Errorf("got %v", err)
	}
}

func TestWrongConfigsNameFileLineKeyAndWhatIsAllowed(t *testing.T) {
	laughs := "a0: &a0 [x, x, x, x, x, x, x, x]\n"
	for i := range 12 {
		laughs += fmt.Sprintf("a%d: &a%d [%s]\n", i+1, i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 8))
	}
	for _, c := range [][3]string{
		{"a.yaml", "plugin: p\nmodel:\n  lsp: 3", `a.yaml:3: model: unknown key "lsp"; did you mean "lps"? Allowed: lps, cpu_time`},
		{"a.yaml", "plugin: p\nmodel:\n  lps: 1.9", `a.yaml:3: model.lps: must be a whole number ≥ 1, not "1.9"`},
		{"a.yaml", "plugin: p\nmodel:\n  lps: 0", `a.yaml:3: model.lps: must be a whole number ≥ 1, not "0"`},
		{"a.yaml", "plugin: p\nmodel:\n  lps:", `a.yaml:3: model.lps: must be a whole number ≥ 1, not nothing`},
		{"a.yaml", "plugin: p\nmodel:\n  lps: [1]", `a.yaml:3: model.lps: must be a whole number ≥ 1, not a list`},
		{"a.yaml", "plugin: p\nmodel:\n  cpu_time: 2kB", `a.yaml:3: model.cpu_time: "2kB" is not a number: the unit may be ns, us`},
		{"a.yaml", "plugin: p\nmodel:\n  cpu_time: .inf", `a.yaml:3: model.cpu_time: ".inf" is not a finite number`},
		{"a.yaml", "plugin: p\nmodel: {cpu_time: 1,5}", `a.yaml:2: model: unknown key "5"; if this is the end of a number`},
		{"a.yaml", "plugin: p\nmodel:\n  mode: quick", `a.yaml:3: model.mode: unknown value "quick"; allowed: fast, safe`},
		{"a.yaml", "plugin: p\nmodel:\n  big: 18446744073709551616", `a.yaml:3: model.big: "18446744073709551616" is too large`},
		{"a.yaml", "plugin: p\nmodel:\n  LPs: 1\n  Lps: 2", `a.yaml:4: the key "Lps" is given twice: line 3 has "LPs"`},
		{"a.yaml", "plugin: p\nmodel.lps: 1", `a.yaml:2: unknown key "model.lps"; in a file, nest it`},
		{"a.yaml", "plugin: p\n---\nseed: 2", "a.yaml:3: a second YAML document"},
		{"a.yaml", "plugin: p\nmodel:\n\tlps: 1", "a.yaml:3: this is not YAML: the line is indented with a tab"},
		{"a.yaml", "plugin: é\nseed: 1 # \xe9", "a.yaml:2: this line is not UTF-8"},
		{"a.yaml", "seed: 1", "a.yaml:1: plugin: is missing"},
		{"a.yaml", "", "a.yaml:1: a config is a map"},
		{"a.yaml", "version: 2\nnew: 1", "a.yaml:1: version: this SimSim reads configs up to version 1"},
		{"a.yaml", "a: &a [*a]", "nested deeper than the limit of 64"},
		{"a.yaml", strings.Repeat("[", 100_000), "nested deeper than the limit of 64"},
		{"a.yaml", laughs, "more than the limit of 2000000 values"},
		{"a.yaml", "\x7fELF\x02\x01\x00\x00", "a.yaml:1: this is not text"},
		{"a.json", "{\"plugin\": \"p\",\n\"seed\": 1,\n\"seed\": 2}", `a.json:3: the key "seed" is given twice: line 2`},
		{"a.json", "{\"plugin\": \"p\",\n\"seed\": null}", "a.json:2: seed: must be a whole number ≥ 0, not nothing"},
		{"a.json", "{\"plugin\": \"p\",\n\"seed\": 1,\n}", "a.json:3: this is not JSON"},
		{"a.json", "{\"plugin\": \"p\"}\n{}", "a.json:2: text follows the end"},
		{"a.json", strings.Repeat("[", 100_000), "nested deeper"},
		{"a.toml", "plugin = 'p'\n[model]\nlps = 'many'", `a.toml:3: model.lps: "many" is not a finite number`},
		{"a.toml", "plugin = 'p'\n[model]\n[Model]", `a.toml:3: the key "Model" is given twice`},
		{"a.toml", "plugin = 'p'\n\nseed = ", "a.toml:3: this is not TOML"},
		{"a.toml", "a = " + strings.Repeat("[", 100_000), "nested deeper"},
	} {
		if _, err := resolve(c[0], c[1]); !input.Is(err) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.60q\n got %v\nwant %s", c[1], err, c[2])
		}
	}
	for setting, want := range map[string]string{
		"model.lps=x": `--set "model.lps=x": model.lps:`, "model.lsp=1": `did you mean "lps"`, "model.lps": "write PATH=VALUE",
		"model..lps=1": "is not a path", "model.nodes[3].name=a": "no entry", "plugin.x=1": "below the single value", "seed=[": "not YAML",
	} {
		if _, err := resolve("a.yaml", "plugin: p", setting); !input.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", setting, err, want)
		}
	}
}

func TestAFileOverTheLimitIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.yaml")
	err := os.WriteFile(path, nil, 0o644)
	if err == nil {
		err = os.Truncate(path, maxFileBytes+1)
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Load(path); !input.Is(err) || !strings.Contains(err.Error(), "limit of 16 MiB") {
		t.Errorf("got %v", err)
	}
}

// Whatever resolves must resolve to itself again, since that is what a plugin gets.
func FuzzParse(f *testing.F) {
	for name, text := range samples {
		f.Add(filepath.Ext(name), text, "model.nodes[0].name=x")
	}
	f.Fuzz(func(t *testing.T, ending, text, setting string) {
		if strings.Contains(strings.ToLower(text), "include") {
			return // it would read a file of the fuzzer's choosing
		}
		setup, err := resolve("a"+ending, text, setting)
		if err != nil {
			if !input.Is(err) {
				t.Fatalf("%v does not blame the input", err)
			}
			return
		}
		first, _ := setup.MarshalJSON()
		again, err := resolve("a.json", string(first), "plugin=p")
		if second, _ := again.MarshalJSON(); err != nil || (string(second) != string(first) && !strings.Contains(string(first), `\ufffd`)) {
			t.Errorf("%s\nbecomes\n%s\n%v", first, second, err)
		}
	})
}
