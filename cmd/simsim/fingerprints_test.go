package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/host"
)

const fingerprintTable = "testdata/fingerprints.txt"

// With -update it adds the configs that the table lacks. It never changes an entry.
func TestShippedConfigsKeepTheirFingerprints(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("the last digit of a logarithm differs between architectures")
	}
	t.Parallel()
	shipped := shippedConfigs(t)
	table, err := os.ReadFile(fingerprintTable)
	if err != nil {
		t.Fatal(err)
	}
	listed := map[string]string{}
	for line := range strings.Lines(string(table)) {
		name, fingerprint, _ := strings.Cut(strings.TrimSpace(line), " ")
		if name == "#" {
			continue
		}
		listed[name] = fingerprint
		if !slices.Contains(shipped, filepath.Join(repository, name)) {
			t.Errorf("%s is in %s, but is no longer shipped", name, fingerprintTable)
		}
	}
	onShippedConfigs(t, func(t *testing.T, name string, run shippedRun) {
		got := run(host.Auto, "stop.events=20000").Fingerprint
		want, found := listed[name]
		switch {
		case found && got != want:
			t.Errorf("the fingerprint is %s, and was %s; see %s", got, want, fingerprintTable)
		case !found && *update:
			addFingerprint(t, name, got)
		case !found:
			t.Errorf("%s has no fingerprint; run go test ./cmd/simsim -run KeepTheirFingerprints -update", name)
		}
	})
}

func addFingerprint(t *testing.T, name, fingerprint string) {
	table, err := os.OpenFile(fingerprintTable, os.O_WRONLY|os.O_APPEND, 0)
	if err == nil {
		_, err = fmt.Fprintln(table, name, fingerprint)
	}
	if err = errors.Join(err, table.Close()); err != nil {
		t.Fatal(err)
	}
}
