package main

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins"
)

// shippedConfigs lists the YAML files under configs/ that name a plugin.
func shippedConfigs(t *testing.T) []string {
	t.Helper()
	var paths []string
	err := fs.WalkDir(os.DirFS(repository), "configs", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".yaml") {
			return err
		}
		cfg, err := config.Load(filepath.Join(repository, name))
		if err == nil && cfg.Root().Field("plugin") != nil {
			paths = append(paths, cfg.Path())
		}
		return err
	})
	if err != nil || len(paths) == 0 {
		t.Fatalf("%d configs: %v", len(paths), err)
	}
	return paths
}

// onShippedConfigs tests each shipped config. Those of one plugin share a process for each
// placement of the kernel, since a start costs more than a short run.
func onShippedConfigs(t *testing.T, test func(t *testing.T, name string, run shippedRun)) {
	byPlugin := map[string][]*config.Config{}
	for _, path := range shippedConfigs(t) {
		cfg, _ := config.Load(path) // it has been loaded before
		plugin := cfg.Root().Field("plugin").Text
		byPlugin[plugin] = append(byPlugin[plugin], cfg)
	}
	for plugin, configs := range byPlugin {
		t.Run(plugin, func(t *testing.T) {
			t.Parallel()
			processes := map[host.Placement]*host.Plugin{}
			for _, cfg := range configs {
				name, _ := filepath.Rel(repository, cfg.Path())
				t.Run(filepath.Base(name), func(t *testing.T) {
					test(t, filepath.ToSlash(name), func(kernel host.Placement, settings ...string) *host.Result {
						return runOn(t, processes, kernel, mustSet(t, cfg, settings...))
					})
				})
			}
			for _, process := range processes {
				process.Close()
			}
		})
	}
}

// shippedRun runs a shipped config with some settings.
type shippedRun func(kernel host.Placement, settings ...string) *host.Result

func runOn(t *testing.T, processes map[host.Placement]*host.Plugin, kernel host.Placement, cfg *config.Config) *host.Result {
	t.Helper()
	if processes[kernel] == nil {
		process, err := host.Start(t.Context(), cfg, host.Options{Kernel: kernel, Builtins: plugins.Names()})
		if err != nil {
			t.Fatal(err)
		}
		processes[kernel] = process
	}
	result, err := processes[kernel].Run(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestShippedConfigsRun(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, path := range shippedConfigs(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			if r := runJSON(t, path); r.Events == 0 || r.Partial {
				t.Errorf("%d events, stop reason %s", r.Events, r.StopReason)
			}
		})
	}
}

func TestOneSeedGivesOneResultWhereverTheKernelRuns(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	onShippedConfigs(t, func(t *testing.T, _ string, run shippedRun) {
		want := run(host.Auto, "stop.events=3000")
		got := run(host.InHost, "stop.events=3000", "queue=heap")
		if got.Fingerprint != want.Fingerprint || got.Makespan != want.Makespan || !maps.Equal(got.Metrics, want.Metrics) {
			t.Errorf("in the host, with the heap:\n%+v\nwant\n%+v", got, want)
		}
	})
}
