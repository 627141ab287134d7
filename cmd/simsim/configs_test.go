package main

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host/config"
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

func TestShippedConfigsRun(t *testing.T) {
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
	for _, path := range shippedConfigs(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			want := runJSON(t, path, "--set", "stop.events=3000")
			got := runJSON(t, path, "--set", "stop.events=3000", "--kernel", "host", "--set", "queue=heap")
			if got.Fingerprint != want.Fingerprint || got.Makespan != want.Makespan || !maps.Equal(got.Metrics, want.Metrics) {
				t.Errorf("in the host, with the heap:\n%+v\nwant\n%+v", got, want)
			}
		})
	}
}
