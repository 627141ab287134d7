// Package testkit serves tests that need more than Go.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips a test for want of something, or fails it when CI=true.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing, and CI=true", what)
	}
	t.Skipf("skipped: %s is missing", what)
}

// Slow skips a test under -short. It suits one that takes more than about half a second.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped: it is slow")
	}
}

// Program returns the path of the first of the programs that is installed.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, names[0])
	return ""
}

// Corpus returns the path of a public file that is not part of the project, and
// skips the test unless SIMSIM_CORPUS names their folder.
func Corpus(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("SIMSIM_CORPUS")
	if folder == "" {
		t.Skip("skipped: SIMSIM_CORPUS is not set")
	}
	return filepath.Join(folder, name)
}
