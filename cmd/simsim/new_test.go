package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/testkit"
)

// inFolder runs a command that must succeed with no network, and returns all that it printed.
func inFolder(t *testing.T, dir string, line ...string) string {
	t.Helper()
	command := exec.Command(line[0], line[1:]...)
	command.Dir = dir
	command.Env = append(command.Environ(), "GOPROXY=off", "GOWORK=off", "PYTHONDONTWRITEBYTECODE=1")
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", strings.Join(line, " "), err, output)
	}
	return string(output)
}

func TestNewGoPluginWorksAtOnce(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "go")
	// The name is also that of a standard package.
	dir := filepath.Join(t.TempDir(), "a folder", "sync")
	simsim(t, "new", dir, "--sdk", repository)
	inFolder(t, dir, "go", "build")
	inFolder(t, dir, "go", "test")
	if r := runJSON(t, filepath.Join(dir, "config.yaml")); r.Plugin != "sync" || r.Metrics["response.count"] != 4*100 {
		t.Errorf("plugin %s answered %g requests", r.Plugin, r.Metrics["response.count"])
	}
	if output := inFolder(t, dir, "simsim", "check", "./sync"); !strings.Contains(output, "config.yaml") {
		t.Errorf("the check did not use the config:\n%s", output)
	}
	heavy := regexp.MustCompile(`.*(gonum.org/v1/plot|excelize|parquet|viper|cobra|chromedp|simsim/(viz|batch|host)).*`)
	if linked := heavy.FindAllString(inFolder(t, dir, "go", "list", "-deps"), -1); linked != nil {
		t.Errorf("a plugin links %v", linked)
	}
	if _, err := os.Stat(filepath.Join(dir, ".gitignore")); err != nil {
		t.Error(err)
	}
}
