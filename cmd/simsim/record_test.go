package main

import (
	"os"
	"path/filepath"
	"runtime"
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
	script, _ := scriptOfPage(t, "advise.md") // what it shows depends on the machine
	inFolder(t, dir, "env", "XDG_CACHE_HOME="+dir, "sh", "-ec", script)
	params := scriptParams("testdata/ns3")
	setup := params.Setup
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("XDG_CACHE_HOME", dir)
		env.Setenv("PAGE", dir)
		return setup(env)
	}
	testscript.Run(t, params)
}
