package frozen

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// stamp is what the file system says of a file. It changes with every write, and
// costs far less than a hash.
type stamp struct {
	path string
	info fs.FileInfo
}

func stampOf(path string) stamp {
	info, _ := os.Stat(path) // nil for a missing file
	return stamp{path, info}
}

func (s stamp) holds() bool {
	was, is := s.info, stampOf(s.path).info
	if was == nil || is == nil {
		return was == nil && is == nil
	}
	if !is.Mode().IsRegular() { // a folder's files have stamps of their own, and a new one shows in its time
		return was.Mode().Type() == is.Mode().Type() && (!is.IsDir() || was.ModTime().Equal(is.ModTime()))
	}
	return os.SameFile(was, is) && was.Size() == is.Size() && was.ModTime().Equal(is.ModTime()) && changeTime(was) == changeTime(is)
}

// source is a place where a file was found with its recorded content.
type source struct {
	path   string
	stamps []stamp
}

// written names a file that was written to since it was found, or is empty.
func (s *source) written() string {
	for _, stamp := range s.stamps {
		if !stamp.holds() {
			return stamp.path
		}
	}
	return ""
}

// Changed is the error for a file that no longer has its content, and has no copy.
type Changed struct{ Changes []string }

func (c *Changed) Error() string { return strings.Join(c.Changes, "\n  ") }

// View is where one run reads its files.
type View struct {
	// Copies maps the files that have changed to their copies.
	Copies  map[string]string
	sources []*source
}

// Written names a file that was written to since the view was opened, or is empty.
func (v View) Written() string {
	for _, source := range v.sources {
		if path := source.written(); path != "" {
			return path
		}
	}
	return ""
}

// Open finds added files with their recorded content. It prefers the original,
// beside which a plugin may expect files that nothing names. Its error is a [*Changed].
func (s *Set) Open(paths ...string) (view View, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, path := range paths {
		found := s.sources[path]
		if found == nil || found.written() != "" {
			found, err = s.locate(path)
			if err != nil {
				return view, err
			}
			s.sources[path] = found
		}
		view.sources = append(view.sources, found)
		if found.path == path {
			continue
		}
		if view.Copies == nil {
			view.Copies = map[string]string{}
		}
		view.Copies[path] = found.path
	}
	return view, nil
}

func (s *Set) locate(path string) (*source, error) {
	now, _, stamps := s.read(path)
	changes := s.record.Changes(path, now)
	if len(changes) == 0 {
		return &source{path, stamps}, nil
	}
	kept := s.record.Kept[path]
	if kept == "" {
		for other, found := range s.sources { // the project may have moved
			if other != path && s.record.Digest(other) == s.record.Digest(path) && found.written() == "" {
				return found, nil
			}
		}
		return nil, &Changed{changes}
	}
	kept = filepath.Join(s.dir, filepath.FromSlash(kept))
	copied, _, stamps := s.read(kept)
	if copied.Hashes[kept] != s.record.Hashes[path] || copied.Digest(kept) != s.record.Digest(path) {
		return nil, &Changed{append(changes, "and its copy, "+kept)}
	}
	if s.OnCopy != nil {
		s.OnCopy(changes)
	}
	return &source{kept, stamps}, nil
}
