package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/exposed"
)

type importer struct{ *types.Package }

func (i importer) Import(string) (*types.Package, error) { return i.Package, nil }

// module has an internal package, and a public one that exposes its type Shown.
func module(t *testing.T, hidden, public string) []*types.Package {
	var all []*types.Package
	config, files := types.Config{}, token.NewFileSet()
	for _, p := range [][2]string{{"/internal/h", "package h; " + hidden}, {"/p", `package p; import "h"; type Alias = h.Shown; ` + public}} {
		file, err := parser.ParseFile(files, "", p[1], 0)
		if err != nil {
			t.Fatal(err)
		}
		checked, err := config.Check(exposed.Module+p[0], files, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		all, config.Importer = append(all, checked), importer{checked}
	}
	return all
}

func TestOnlyWhatUsersCanReachBreaks(t *testing.T) {
	const hidden, public = "type Shown struct{ A int }; type Other struct{ B int }", "func F() {}"
	for _, c := range []struct{ hidden, public, want string }{
		{"type Shown struct{ A, More int }", public + "; func G() {}", ""},
		{hidden, "", "F: removed"},
		{"type Shown struct{}", public, "Shown.A: removed"},
	} {
		err := compare(module(t, hidden, public), module(t, c.hidden, c.public))
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
