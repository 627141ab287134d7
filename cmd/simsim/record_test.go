package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

func needNS3(t *testing.T) {
	t.Helper()
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("skipped: it compiles ns-3 programs, on Linux")
	}
	testkit.Program(t, "c++")
	if _, err := os.Stat("/usr/include/ns3/scheduler.h"); err != nil {
		testkit.Missing(t, "libns3-dev")
	}
}

// The page's own commands run first. The script then uses the recorder that they compiled.
func TestRecordAndAdviseOnRealNS3(t *testing.T) {
	needNS3(t)
	t.Parallel()
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "configs"), os.DirFS(filepath.Join(repository, "configs"))); err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(repository, "docs/advise.md"))
	if err != nil {
		t.Fatal(err)
	}
	var commands strings.Builder
	for _, block := range regexp.MustCompile("(?ms)^```bash\n(.*?)^```$").FindAllSubmatch(page, -1) {
		commands.Write(block[1])
	}
	command := exec.Command("sh", "-ec", commands.String())
	command.Dir, command.Env = dir, append(os.Environ(), "XDG_CACHE_HOME="+dir)
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	params := scriptParams("testdata/ns3")
	setup := params.Setup
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("XDG_CACHE_HOME", dir)
		env.Setenv("PAGE", dir)
		return setup(env)
	}
	testscript.Run(t, params)
}
