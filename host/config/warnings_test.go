package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheCodePageOfAnIncludedFileIsWarnedOf(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "old.yaml"), []byte("model: {name: \xc7\xe0\xea\xe0\xe7}"), 0o644); err != nil {
		t.Fatal(err)
	}
	cfg, err := Parse(filepath.Join(dir, "c.yaml"), []byte("include: old.yaml"))
	if err == nil {
		cfg, err = cfg.With("seed", "2")
	}
	if err != nil {
		t.Fatal(err)
	}
	if got := cfg.Warnings(); len(got) != 1 || !strings.Contains(got[0], "old.yaml:1: the file is not UTF-8") {
		t.Errorf("got %q", got)
	}
}
