package scaffold

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/simsim-go/simsim/internal/conf/input"
)

const (
	sdkModule = "github.com/simsim-go/simsim"
	// CloneVariable names a clone of SimSim, in place of --sdk.
	CloneVariable = "SIMSIM_SDK"
	// copyFolder holds a project's own copy of the SDK.
	copyFolder = "simsim-sdk"
)

// linkedModules are those that a plugin or its tests link, on any system. A test
// holds the list to what go list says.
var linkedModules = []string{
	"github.com/expr-lang/expr", "github.com/fatih/color", "github.com/golang/protobuf", "github.com/hashicorp/go-hclog",
	"github.com/hashicorp/go-plugin", "github.com/hashicorp/yamux", "github.com/mattn/go-colorable", "github.com/mattn/go-isatty",
	"github.com/oklog/run", "github.com/pelletier/go-toml/v2", "go.yaml.in/yaml/v3", "golang.org/x/net", "golang.org/x/sys",
	"golang.org/x/text", "gonum.org/v1/gonum", "google.golang.org/genproto/googleapis/rpc", "google.golang.org/grpc", "google.golang.org/protobuf",
}

// Clone returns the root of the clone that holds dir, or with no dir that of the
// one which CloneVariable names. With neither it returns "".
func Clone(dir string) (string, error) {
	source := "--sdk"
	if dir == "" {
		dir, source = os.Getenv(CloneVariable), CloneVariable
	}
	if dir == "" {
		return "", nil
	}
	if _, err := os.Stat(dir); err == nil && cloneAbove(dir) != "" {
		return cloneAbove(dir), nil
	}
	return "", input.Errorf("%s: %s is no clone of SimSim; give the folder that holds its go.mod and sdk/", source, dir)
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

// GoWithCopy is a module with a copy of the SDK's sources, so that it builds anywhere.
func GoWithCopy(name string, sources fs.FS) (Project, error) {
	project, err := goProject(name, sources, "./"+copyFolder)
	if err != nil {
		return nil, err
	}
	err = fs.WalkDir(sources, ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.Name() == "testdata":
			return fs.SkipDir
		case !entry.IsDir() && file != "go.sum" && !strings.HasSuffix(file, "_test.go"):
			project[path.Join(copyFolder, file)], err = fs.ReadFile(sources, file)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	project[path.Join(copyFolder, "go.mod")], err = moduleFile(sdkModule, sources, "")
	return project, err
}

// GoWithClone is a module that builds against a clone, and follows its changes.
func GoWithClone(name, clone string) (Project, error) { return goProject(name, os.DirFS(clone), clone) }

// goProject takes the SDK's versions and sums, so it needs no download that
// building SimSim did not.
func goProject(name string, sources fs.FS, sdkFolder string) (Project, error) {
	// A bare name could be that of a standard package; go build names the executable after the last part.
	modulePath := "example.com/" + name
	prefix, _, _ := module.SplitPathVersion(modulePath)
	if prefix != modulePath || module.CheckPath(modulePath) != nil || name == "vendor" {
		return nil, input.Errorf("Go gives %s a meaning of its own in a module's path; choose another name", input.Quote(name))
	}
	if strings.EqualFold(name, copyFolder) {
		return nil, input.Errorf("%s is the name of the SDK's folder; choose another", name)
	}
	project, err := render("go", blanks{Name: name, Executable: "./" + name})
	if err != nil {
		return nil, err
	}
	project["go.sum"], err = fs.ReadFile(sources, "go.sum")
	if err != nil {
		return nil, err
	}
	project["go.mod"], err = moduleFile(modulePath, sources, sdkFolder)
	return project, err
}

// moduleFile requires the linkedModules, and the SDK if that has a folder.
func moduleFile(modulePath string, sources fs.FS, sdkFolder string) ([]byte, error) {
	data, err := fs.ReadFile(sources, "go.mod")
	if err != nil {
		return nil, err
	}
	whole, err := modfile.Parse("SimSim's go.mod", data, nil)
	if err != nil {
		return nil, err
	}
	own := new(modfile.File)
	if err := own.AddModuleStmt(modulePath); err != nil {
		return nil, err
	}
	if err := own.AddGoStmt(whole.Go.Version); err != nil {
		return nil, err
	}
	var needs []*modfile.Require
	if sdkFolder != "" {
		needs = append(needs, &modfile.Require{Mod: module.Version{Path: sdkModule, Version: "v0.0.0"}})
		if err := own.AddReplace(sdkModule, "", sdkFolder, ""); err != nil {
			return nil, err
		}
	}
	for _, need := range whole.Require {
		if slices.Contains(linkedModules, need.Mod.Path) {
			needs = append(needs, &modfile.Require{Mod: need.Mod, Indirect: need.Indirect || sdkFolder != ""})
		}
	}
	own.SetRequireSeparateIndirect(needs)
	own.Cleanup()
	return own.Format()
}
