package scaffold

import (
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/simsim-go/simsim/internal/conf/input"
)

const (
	sdkModule = "github.com/simsim-go/simsim"
	// CloneVariable names a clone of SimSim, in place of --sdk.
	CloneVariable = "SIMSIM_SDK"
)

// Clone returns the root of the clone that holds dir. With no dir it tries the
// variable, the working folder, this executable's, and where that was built.
func Clone(dir string) (string, error) {
	source := "--sdk"
	if dir == "" {
		dir, source = os.Getenv(CloneVariable), CloneVariable
	}
	if dir != "" {
		if _, err := os.Stat(dir); err == nil && cloneAbove(dir) != "" {
			return cloneAbove(dir), nil
		}
		return "", input.Errorf("%s: %s is no clone of SimSim; give the folder that holds its go.mod and sdk/", source, dir)
	}
	executable, _ := os.Executable() // with none, the next place is tried
	_, built, _, _ := runtime.Caller(0)
	for _, place := range []string{".", executable, built} {
		if root := cloneAbove(place); root != "" {
			return root, nil
		}
	}
	return "", input.Errorf("a Go plugin builds against a clone of SimSim, since the SDK is not published, and none was found. "+
		"Clone it, and give --sdk DIR or set %s; or use --lang python, which needs no clone", CloneVariable)
}

func cloneAbove(place string) string {
	dir, err := filepath.Abs(place)
	for ; err == nil; dir = filepath.Dir(dir) {
		if data, _ := os.ReadFile(filepath.Join(dir, "go.mod")); modfile.ModulePath(data) == sdkModule {
			return dir
		}
		if dir == filepath.Dir(dir) {
			break
		}
	}
	return ""
}

// Go is a module that builds against a clone. It takes the clone's requirements
// and sums, so it needs no download that building SimSim did not.
func Go(name, clone string) (Project, error) {
	// A bare name could be that of a standard package; go build names the executable after the last part.
	path := "example.com/" + name
	if prefix, _, _ := module.SplitPathVersion(path); prefix != path || module.CheckPath(path) != nil || name == "vendor" {
		return nil, input.Errorf("Go gives %s a meaning of its own in a module's path; choose another name", input.Quote(name))
	}
	project, err := render("go", blanks{Name: name, Executable: "./" + name})
	if err != nil {
		return nil, err
	}
	if project["go.sum"], err = os.ReadFile(filepath.Join(clone, "go.sum")); err != nil {
		return nil, err
	}
	project["go.mod"], err = moduleFile(path, clone)
	return project, err
}

func moduleFile(path, clone string) ([]byte, error) {
	source := filepath.Join(clone, "go.mod")
	data, err := os.ReadFile(source)
	if err != nil {
		return nil, err
	}
	file, err := modfile.Parse(source, data, nil)
	if err != nil {
		return nil, err
	}
	needs := []*modfile.Require{{Mod: module.Version{Path: sdkModule, Version: "v0.0.0"}}}
	for _, need := range file.Require {
		needs = append(needs, &modfile.Require{Mod: need.Mod, Indirect: true})
	}
	own := new(modfile.File)
	if err := own.AddModuleStmt(path); err != nil {
		return nil, err
	}
	if err := own.AddGoStmt(file.Go.Version); err != nil {
		return nil, err
	}
	if err := own.AddReplace(sdkModule, "", clone, ""); err != nil {
		return nil, err
	}
	own.SetRequireSeparateIndirect(needs)
	own.Cleanup()
	return own.Format()
}
