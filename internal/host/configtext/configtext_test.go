package configtext

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host/config"
)

func TestEveryFileIsNamedFromTheNewFolder(t *testing.T) {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	cfg, err := config.Parse(filepath.Join(dir, "c.yaml"), []byte(`
plugin: ./a.bin
hardware: {platform: b.xml, network: {plugin: ./c.bin, jitter: trace(d.txt)}}
sweep:
  axes:
    - {path: hardware.platform, values: [e.xml]}
    - {paths: [model.label, hardware.platform], values: [[text.xml, f.xml]]}
    - {cases: [{name: text.xml, set: {hardware.platform: g.xml}}]}
  baseline: {hardware: {platform: h.xml}}
search: {path: hardware.platform, values: [i.xml], upgrades: [{name: more, set: {hardware.platform: j.xml}}]}`))
	if err != nil {
		t.Fatal(err)
	}
	text, err := YAML(cfg, nil, filepath.Join(dir, "out"), "")
	if err != nil || strings.Contains(string(text), "../text.xml") {
		t.Fatalf("%v\n%s", err, text)
	}
	for _, file := range strings.Fields("a.bin b.xml c.bin d.txt e.xml f.xml g.xml h.xml i.xml j.xml") {
		if !strings.Contains(string(text), "../"+file) {
			t.Errorf("no ../%s in:\n%s", file, text)
		}
	}
}
