package frozen

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/textfile"
)

// Limits on the search for names.
const (
	maxScannedBytes = 16 << 20
	maxNamed        = 10_000
)

// NamesInText finds the files in a folder, and those whose paths stand in a text
// file outside its comment lines, in turn. It needs no help from the plugin that
// reads them. Project is the config's folder; the files in except are never named.
func NamesInText(project string, except ...string) Finder {
	return func(path string) []Name {
		s := &scanner{root: path, project: project, except: except, found: map[string]bool{}, listings: map[string]map[string]bool{}}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			s.walk(path)
		} else if err == nil && info.Mode().IsRegular() {
			s.scan(path)
		}
		return listNames(s.found)
	}
}

func listNames(fixed map[string]bool) (names []Name) {
	for _, path := range slices.Sorted(maps.Keys(fixed)) {
		names = append(names, Name{path, fixed[path]})
	}
	return names
}

type scanner struct {
	root, project string
	except        []string
	found         map[string]bool // whether each is fixed
	listings      map[string]map[string]bool
}

// walk leaves out hidden files, and the folders of sweeps.
func (s *scanner) walk(dir string) {
	_ = filepath.WalkDir(dir+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error { // what cannot be read has no part in a run
		path = filepath.Clean(path)
		switch {
		case err != nil || path == dir:
		case len(s.found) >= maxNamed:
			return fs.SkipAll
		case entry.IsDir() && (strings.HasPrefix(entry.Name(), ".") || isFile(filepath.Join(path, "manifest.json")) && isFile(filepath.Join(path, "sweep.config.json"))):
			return fs.SkipDir
		case !strings.HasPrefix(entry.Name(), ".") && isFile(path) && !slices.Contains(s.except, path):
			s.found[path] = false
		}
		return nil
	})
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

var commentMarks = []string{"# ", "//", "<!--", "' ", "% ", "%%"}

func (s *scanner) scan(path string) {
	text, _ := textfile.Read(path, maxScannedBytes) // a binary or a huge file names nothing
	dir := filepath.Dir(path)
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if slices.ContainsFunc(commentMarks, func(mark string) bool { return strings.HasPrefix(line, mark) }) {
			continue
		}
		s.try(dir, line)
		for cell := range strings.FieldsFuncSeq(line, func(r rune) bool { return strings.ContainsRune("\"',;\t|=<>()[]{}", r) }) {
			cell = strings.TrimSpace(cell)
			s.tryPart(dir, cell)
			if _, rest, spaced := strings.Cut(cell, " "); spaced { // a name with spaces may follow a key
				s.tryPart(dir, strings.TrimSpace(rest))
				for word := range strings.FieldsSeq(cell) {
					s.tryPart(dir, word)
				}
			}
		}
	}
}

// tryPart passes over a part of a line that is a plain word, as "log" or "data" may be by chance.
func (s *scanner) tryPart(dir, part string) {
	if strings.ContainsAny(part, `./\`) {
		s.try(dir, part)
	}
}

// try takes a word for a name if there is such a file. The folder's listing spares
// nearly all words a call to the system.
func (s *scanner) try(dir, word string) {
	path, absolute := filepath.Clean(word), filepath.IsAbs(word)
	if absolute {
		if filepath.Ext(path) == "" || !s.listing(filepath.Dir(path))[filepath.Base(path)] {
			return
		}
	} else {
		first, _, _ := strings.Cut(filepath.ToSlash(path), "/")
		if first != ".." && !s.listing(dir)[first] {
			return
		}
		path = filepath.Join(dir, path)
	}
	if _, known := s.found[path]; known || path == s.root || len(s.found) >= maxNamed || slices.Contains(s.except, path) || !isFile(path) {
		return
	}
	// A word may name a file by chance, so nothing outside the project is copied into a folder that may be sent.
	inside := within(s.project, path) || within(filepath.Dir(s.root), path)
	s.found[path] = absolute || !inside || strings.HasPrefix(filepath.Base(path), ".")
	s.scan(path)
}

func (s *scanner) listing(dir string) map[string]bool {
	names, known := s.listings[dir]
	if !known {
		entries, _ := os.ReadDir(dir) // a missing folder holds nothing
		names = make(map[string]bool, len(entries))
		for _, entry := range entries {
			names[entry.Name()] = true
		}
		s.listings[dir] = names
	}
	return names
}
