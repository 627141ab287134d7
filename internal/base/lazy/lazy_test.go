package lazy

import (
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A wrong pattern would otherwise panic only once a user's input reached it. Those that
// are joined from named constants are left to the tests of their packages.
func TestEveryLazyPatternCompiles(t *testing.T) {
	files, checked := token.NewFileSet(), 0
	check := func(node ast.Node) bool {
		call, ok := node.(*ast.CallExpr)
		if !ok || len(call.Args) != 1 {
			return true
		}
		if name := types.ExprString(call.Fun); name != "lazy.Regexp" && name != "lazyRegexp" {
			return true
		}
		info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
		if types.CheckExpr(files, nil, token.NoPos, call.Args[0], info) != nil {
			return true
		}
		checked++
		if _, err := regexp.Compile(constant.StringVal(info.Types[call.Args[0]].Value)); err != nil {
			t.Errorf("%s: %v", files.Position(call.Pos()), err)
		}
		return true
	}
	err := filepath.WalkDir("../../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") {
			return err
		}
		file, _ := parser.ParseFile(files, path, nil, parser.SkipObjectResolution) // its syntax is the compiler's concern
		if file != nil {
			ast.Inspect(file, check)
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d patterns were found: %v", checked, err)
	}
}
