package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const fingerprintTable = "testdata/fingerprints.txt"

// With -update it adds the configs that the table lacks. It never changes an entry.
func TestShippedConfigsKeepTheirFingerprints(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("the last digit of a logarithm differs between architectures")
	}
	table, err := os.ReadFile(fingerprintTable)
	if err != nil {
		t.Fatal(err)
	}
	fingerprint := func(t *testing.T, name string) string {
		return runJSON(t, filepath.Join(repository, name), "--set", "stop.events=20000").Fingerprint
	}
	listed := map[string]bool{}
	for line := range strings.Lines(string(table)) {
		name, want, _ := strings.Cut(strings.TrimSpace(line), " ")
		if name == "#" {
			continue
		}
		listed[name] = true
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got := fingerprint(t, name); got != want {
				t.Errorf("the fingerprint is %s, and was %s; see %s", got, want, fingerprintTable)
			}
		})
	}
	for _, path := range shippedConfigs(t) {
		name := filepath.ToSlash(path)
		name = name[strings.LastIndex(name, "configs/"):]
		switch {
		case listed[name]:
		case *update:
			table = fmt.Appendf(table, "%s %s\n", name, fingerprint(t, name))
			if err := os.WriteFile(fingerprintTable, table, 0o644); err != nil {
				t.Fatal(err)
			}
		default:
			t.Errorf("%s has no fingerprint; run go test ./cmd/simsim -run KeepTheirFingerprints -update", name)
		}
	}
}
