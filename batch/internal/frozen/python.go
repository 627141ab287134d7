package frozen

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/textfile"
)

var (
	pythonShebang = lazy.Regexp(`^#!.*(python|pypy|uv run)`)
	plainImport   = lazy.Regexp(`(?m)(?:^|[:;])[ \t]*import[ \t]+([\w., \t]+)`)
	fromImport    = lazy.Regexp(`(?m)(?:^|[:;])[ \t]*from[ \t]+(\.*)([\w.]*)[ \t]+import[ \t]*(\([^)]*|.*)`)
	identifier    = lazy.Regexp(`[\w.]+`)
)

// Imports finds a program's source files: those that it reports to have loaded,
// and for Python those that import statements name, beside the script or on
// PYTHONPATH. The statements show what is imported only during a run.
func Imports(reported func(program string) []string) Finder {
	return func(program string) []Name {
		home := filepath.Dir(program)
		p := &pythonScanner{program: program, found: map[string]bool{}}
		p.roots = append([]string{home}, filepath.SplitList(os.Getenv("PYTHONPATH"))...)
		if isPython(program) {
			p.scan(program)
		}
		for _, path := range reported(program) {
			p.add(path)
		}
		return listNames(p.found)
	}
}

func isPython(program string) bool {
	file, err := os.Open(program)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, 256)
	n, _ := file.Read(head) // an empty file is no script
	return strings.EqualFold(filepath.Ext(program), ".py") || pythonShebang().Match(head[:n])
}

type pythonScanner struct {
	program string
	roots   []string
	found   map[string]bool // whether each is fixed
}

func (p *pythonScanner) add(path string) {
	path, _ = filepath.Abs(path)
	if _, known := p.found[path]; known || path == p.program || !isFile(path) {
		return
	}
	p.found[path] = !within(p.roots[0], path)
	p.scan(path)
}

func (p *pythonScanner) scan(path string) {
	text, _ := textfile.Read(path, maxScannedBytes) // a compiled module shows no imports
	for _, match := range plainImport().FindAllStringSubmatch(text, -1) {
		for _, module := range identifier().FindAllString(match[1], -1) {
			p.load(p.roots, module)
		}
	}
	for _, match := range fromImport().FindAllStringSubmatch(text, -1) {
		roots, module := p.roots, match[2]
		if dots := len(match[1]); dots > 0 {
			roots = []string{filepath.Join(path, strings.Repeat("../", dots))}
		}
		p.load(roots, module)
		for _, name := range identifier().FindAllString(match[3], -1) {
			p.load(roots, module+"."+name)
		}
	}
}

// load adds a.b.c, and the packages a and a.b, which Python runs first.
func (p *pythonScanner) load(roots []string, module string) {
	for _, path := range roots {
		for step := range strings.FieldsFuncSeq(module, func(r rune) bool { return r == '.' }) {
			path = filepath.Join(path, step)
			p.add(path + ".py")
			p.add(filepath.Join(path, "__init__.py"))
		}
	}
}
