package frozen

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func write(t testing.TB, dir string, files map[string]string) {
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// listed marks a fixed name with !.
func listed(dir string, names []Name) string {
	var list []string
	for _, name := range names {
		relative, _ := filepath.Rel(dir, name.Path)
		list = append(list, filepath.ToSlash(relative)+map[bool]string{true: "!"}[name.Fixed])
	}
	return strings.Join(list, ", ")
}

func TestNamesAreFoundInTurnButNotInCommentsOrPlainWords(t *testing.T) {
	top := t.TempDir()
	dir := filepath.Join(top, "project")
	write(t, top, map[string]string{"outside.txt": ""})
	write(t, dir, map[string]string{
		"in/index.xml": "<host load=\"a.txt\"/>\r\n# made by gen.py\r\ninclude two words.csv\r\nlog,../b.txt,../../outside.txt\r\nc.yaml absent.txt\r\n",
		"in/a.txt":     "part\nindex.xml\n", "in/part": "", "in/gen.py": "", "in/two words.csv": "", "in/log": "", "b.txt": "", "in/c.yaml": "",
	})
	got := listed(dir, NamesInText(dir, filepath.Join(dir, "in/c.yaml"))(filepath.Join(dir, "in/index.xml")))
	if want := "../outside.txt!, b.txt, in/a.txt, in/part, in/two words.csv"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
}

func TestImportsAreFollowed(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PYTHONPATH", filepath.Join(dir, "lib"))
	write(t, dir, map[string]string{
		"app/model": "#!/usr/bin/env python3\nimport os, a as b\ndef f():\n    from pkg import (\n  inner,\n)\nimport shared\n",
		"app/a.py":  "", "app/unused.py": "", "lib/shared.py": "", "app/pkg/__init__.py": "",
		"app/pkg/inner.py":   "from .sibling import x\nfrom . import other",
		"app/pkg/sibling.py": "", "app/pkg/other.py": "", "app/loaded.py": "",
	})
	reported := func(string) []string { return []string{filepath.Join(dir, "app/loaded.py")} }
	got := listed(filepath.Join(dir, "app"), Imports(reported)(filepath.Join(dir, "app/model")))
	if want := "a.py, loaded.py, pkg/__init__.py, pkg/inner.py, pkg/other.py, pkg/sibling.py, ../lib/shared.py!"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
}

func TestAFolderIsKeptWholeAndANewFileInItIsAChange(t *testing.T) {
	dir, out := t.TempDir(), t.TempDir()
	write(t, dir, map[string]string{"data/0": "zero", "data/more/1": "one"})
	data, set := filepath.Join(dir, "data"), NewSet(NamesInText(dir))
	set.Add(data)
	if err := set.Keep(out, false); err != nil {
		t.Fatal(err)
	}
	before, err := set.Open(data)
	if err != nil || before.Copies != nil || before.Written() != "" {
		t.Fatal(before, err)
	}
	write(t, dir, map[string]string{"data/more/2": "two"})
	_ = os.Chtimes(filepath.Join(data, "more"), time.Time{}, time.Now().Add(time.Minute)) // a coarse clock may not have ticked
	after, err := set.Open(data)
	if err != nil || before.Written() == "" {
		t.Fatal(before, err)
	}
	if got := listed(after.Copies[data], NamesInText(dir)(after.Copies[data])); got != "0, more/1" {
		t.Errorf("the copy has %s", got)
	}
}

func FuzzNames(f *testing.F) {
	f.Add("import a.b\nfrom .. import (c)\n\"a.py\",../x")
	dir := f.TempDir()
	write(f, dir, map[string]string{"a.py": ""})
	f.Fuzz(func(t *testing.T, text string) {
		write(t, dir, map[string]string{"main.py": text})
		main := filepath.Join(dir, "main.py")
		for _, name := range slices.Concat(NamesInText(dir)(main), Imports(func(string) []string { return nil })(main)) {
			if name.Path == main || !isFile(name.Path) || (!name.Fixed && !within(dir, name.Path)) {
				t.Errorf("%+v", name)
			}
		}
	})
}
