package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gofrs/flock"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

// inFolder runs a command that must succeed with no network, and returns all that it printed.
func inFolder(t *testing.T, dir string, line ...string) string {
	t.Helper()
	command := exec.Command(line[0], line[1:]...)
	command.Dir = dir
	command.Env = append(command.Environ(), "GOPROXY=off", "GOWORK=off", "PYTHONDONTWRITEBYTECODE=1", "SIMSIM_SDK="+repository,
		"GOFLAGS=-buildvcs=false -ldflags=-s -vet=off") // which halves the cost of a link
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%.200s: %v\n%s", strings.Join(line, " "), err, output)
	}
	return string(output)
}

// buildFolder is an empty folder that has the same path each time that the test runs. Go's build cache
// goes by paths, so in a new folder it would compile a copy of the SDK all over again.
func buildFolder(t *testing.T) string {
	t.Helper()
	cache, err := os.UserCacheDir()
	dir := filepath.Join(cache, "simsim-tests", t.Name())
	if err != nil || os.MkdirAll(dir, 0o755) != nil {
		return t.TempDir()
	}
	lock := flock.New(dir + ".lock")
	if locked, _ := lock.TryLock(); !locked { // another run of the tests has it
		return t.TempDir()
	}
	t.Cleanup(func() {
		os.RemoveAll(dir)
		lock.Close()
	})
	if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o755)); err != nil {
		t.Fatal(err)
	}
	return dir
}

var pageBlock = regexp.MustCompile("(?ms)^(?:<!-- file: (\\S+) -->\n)?```(\\w*)\n(.*?)^```$")

// scriptOfPage gives a script that saves a page's blocks that are marked as files and runs
// those marked bash, and the lines of those marked text.
func scriptOfPage(t *testing.T, page string) (script, expected string) {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(repository, "docs", page))
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range pageBlock.FindAllStringSubmatch(string(content), -1) {
		switch file, language, text := block[1], block[2], block[3]; {
		case file != "":
			script += fmt.Sprintf("mkdir -p %s; cat > %s <<'END OF FILE'\n%sEND OF FILE\n", filepath.Dir(file), file, text)
		case language == "bash":
			script += text
		case language == "text":
			expected += text
		}
	}
	return script, expected
}

// follow does what a page says, in one shell, between two scripts. It expects each
// line that the page shows in the output, which it returns.
func follow(t *testing.T, page, before, after string) string {
	t.Helper()
	script, expected := scriptOfPage(t, page)
	script = "mkdir 'a folder'; cd 'a folder'\n" + before + "\n" + script + after
	output := inFolder(t, buildFolder(t), testkit.Program(t, "bash"), "-eo", "pipefail", "-c", script)
	squeezed := strings.Join(strings.Fields(output), " ")
	for line := range strings.Lines(expected) {
		if words := strings.Join(strings.Fields(line), " "); words != "..." && !strings.Contains(squeezed, words) {
			t.Fatalf("the page shows %q, but the output is:\n%s", words, output)
		}
	}
	return output
}

func expectAll(t *testing.T, output string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(output) {
			t.Errorf("no %q in:\n%s", pattern, output)
		}
	}
}

func TestTutorialPage(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	testkit.Program(t, "go")
	// With no clone, the folder still builds once it has moved, and has no path of this machine.
	follow(t, "tutorial.md", "unset SIMSIM_SDK", `test -s results/report.html; test -s results/latency.p99.lines.png
		cd ..; mv quorum moved; cd moved; go test
		test -z "$(grep -rlE '=> /|chromedp|excelize' go.mod simsim-sdk/go.mod)"`)
}

func TestPluginsPage(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	testkit.Program(t, "go")
	output := follow(t, "plugins.md", "", `
		go build -o bin/ ./echo ./retry ./pool
		for model in echo retry pool; do echo "plugin: bin/$model" > $model.yaml; simsim run $model.yaml; done
		go list -deps -f 'links {{.ImportPath}}'`)
	// The echo takes two messages and the work. The client tries at 0, 10 and 20, and the server works from 20 to 26.
	expectAll(t, output, `Checking ./shop with .*config.yaml`, `got hello: lp=client time=4`, `attempts +3\n`, `connections.gave_up +6\n`, `Predicted run time +27\n`, `links .*/sdk\n`)
	if linked := regexp.MustCompile(`links .*(gonum.org/v1/plot|excelize|parquet|viper|cobra|chromedp|simsim/(viz|batch|host)).*`).FindAllString(output, -1); linked != nil {
		t.Errorf("a plugin %v", linked)
	}
}

// The module is also named after a standard package.
func TestEmbeddingPage(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	testkit.Program(t, "go")
	expectAll(t, follow(t, "embedding.md", "simsim new sync; cd sync", "go run -mod=mod ."), `\n20 10\n$`)
}
