package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/pprof/profile"
)

// The compiler passes over the names that it does not know, so a stale profile fails in silence.
func TestTheShippedProfileKnowsTodaysLoopAndNamesNoFile(t *testing.T) {
	t.Chdir("../..")
	files := []string{"cmd/simsim/default.pgo"}
	if !testing.Short() {
		files = append(files, filepath.Join(t.TempDir(), "fresh.pgo"))
		if err := remake(files[1], 0); err != nil {
			t.Fatal(err)
		}
	}
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		p, err := profile.ParseData(data)
		if err != nil {
			t.Fatal(err)
		}
		if len(p.Mapping) > 0 || slices.ContainsFunc(p.Function, func(f *profile.Function) bool { return f.Filename != "" }) {
			t.Errorf("%s names files", file)
		}
		const loop = "github.com/simsim-go/simsim/internal/sim/kernel.(*Kernel).runPlainly"
		if !slices.ContainsFunc(p.Function, func(f *profile.Function) bool { return f.Name == loop && f.StartLine > 0 }) {
			t.Errorf("%s has no %s; run go run ./bench/pgo", file, loop)
		}
	}
}
