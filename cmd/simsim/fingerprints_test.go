package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestShippedConfigsKeepTheirFingerprints(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("the last digit of a logarithm differs between architectures")
	}
	table, err := os.ReadFile("testdata/fingerprints.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(table)) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		path, want, _ := strings.Cut(strings.TrimSpace(line), " ")
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			if got := runJSON(t, filepath.Join(repository, path), "--set", "stop.events=20000").Fingerprint; got != want {
				t.Errorf("the fingerprint is %s, and was %s; see testdata/fingerprints.txt", got, want)
			}
		})
	}
}
