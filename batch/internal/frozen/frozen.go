// Package frozen holds a sweep to the files that it began with. It hashes each
// file together with those that the file names, keeps copies, and notices a change.
package frozen

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/simsim-go/simsim/internal/host/launch"
)

// What stands for the hash of a path that has no content to hash.
const (
	Unreadable = "unreadable"
	folder     = "a folder"
	device     = "not a regular file"
)

// Record is what is known of some files, by their absolute paths.
type Record struct {
	// Hashes has the SHA-256 of every file, the named ones too.
	Hashes map[string]string
	// Named lists the files that a file names, directly or not.
	Named map[string][]string
	// Kept has the path of a file's copy, relative to the sweep's folder.
	Kept map[string]string
}

// NewRecord is empty.
func NewRecord() Record {
	return Record{map[string]string{}, map[string][]string{}, map[string]string{}}
}

// Digest identifies the content of a file and of those that it names, wherever
// they lie. For a file that names none, it is the file's hash.
func (r Record) Digest(path string) string {
	if len(r.Named[path]) == 0 {
		return r.Hashes[path]
	}
	var lines []string
	for _, named := range r.Named[path] {
		relative, _ := filepath.Rel(filepath.Dir(path), named)
		if r.Hashes[path] == folder {
			relative, _ = filepath.Rel(path, named)
		} else if !within(filepath.Dir(path), named) { // it may stay behind when the project moves
			relative = filepath.Base(named)
		}
		lines = append(lines, filepath.ToSlash(relative)+" "+r.Hashes[named])
	}
	slices.Sort(lines)
	hash := sha256.Sum256(fmt.Appendf(nil, "%s %q", r.Hashes[path], lines))
	return hex.EncodeToString(hash[:])
}

// Changes words how a file, or one that it names, differs in a later record.
func (r Record) Changes(path string, now Record) (changes []string) {
	if r.Hashes[path] != now.Hashes[path] {
		if now.Hashes[path] == Unreadable {
			return []string{path + " can no longer be read"}
		}
		return []string{"the content of " + path}
	}
	for _, named := range r.Named[path] {
		if !slices.Contains(now.Named[path], named) {
			changes = append(changes, fmt.Sprintf("%s, which %s names, is gone", named, filepath.Base(path)))
		} else if r.Hashes[named] != now.Hashes[named] {
			changes = append(changes, fmt.Sprintf("the content of %s, which %s names", named, filepath.Base(path)))
		}
	}
	for _, named := range now.Named[path] {
		if !slices.Contains(r.Named[path], named) {
			changes = append(changes, fmt.Sprintf("%s, which %s names, is new", named, filepath.Base(path)))
		}
	}
	return changes
}

// Finder lists the files that a file names, and that exist.
type Finder func(path string) []Name

// Name is a file that another one names.
type Name struct {
	Path string
	// Fixed says that a copy of the naming file would still lead to this very file.
	Fixed bool
}

// Set is the files of a study. Goroutines may share it.
type Set struct {
	find Finder
	// OnCopy, if not nil, is told when runs turn to a file's copy, and why.
	OnCopy func(changes []string)

	mutex   sync.Mutex
	record  Record
	dir     string
	added   map[string][]Name
	sources map[string]*source
	// handled has the added files that Keep has copied or passed over.
	handled map[string]bool
}

// NewSet is empty.
func NewSet(find Finder) *Set {
	return &Set{find: find, record: NewRecord(), added: map[string][]Name{}, sources: map[string]*source{}, handled: map[string]bool{}}
}

// Add hashes a file, unless it is known, and returns its digest.
func (s *Set) Add(path string) string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if _, known := s.record.Named[path]; !known {
		found, names, stamps := s.read(path)
		for file, hash := range found.Hashes {
			s.record.Hashes[file] = cmp.Or(s.record.Hashes[file], hash)
		}
		s.record.Named[path] = found.Named[path]
		s.added[path] = names
		if s.record.Digest(path) == found.Digest(path) {
			s.sources[path] = &source{path, stamps}
		}
	}
	return s.record.Digest(path)
}

// read hashes a file and those that it names. It stamps each before it reads it.
func (s *Set) read(path string) (Record, []Name, []stamp) {
	found := NewRecord()
	stamps := []stamp{stampOf(path)}
	found.Hashes[path] = Hash(path)
	names := s.find(path)
	stamped := map[string]bool{path: true}
	for _, name := range names {
		if dir := filepath.Dir(name.Path); found.Hashes[path] == folder && !stamped[dir] {
			stamped[dir] = true
			stamps = append(stamps, stampOf(dir))
		}
		stamps = append(stamps, stampOf(name.Path))
		found.Hashes[name.Path] = Hash(name.Path)
		found.Named[path] = append(found.Named[path], name.Path)
	}
	return found, names, stamps
}

// Hash is a file's SHA-256, or a word for a path that has none.
func Hash(path string) string {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return Unreadable
	case info.IsDir():
		return folder
	case !info.Mode().IsRegular():
		return device
	}
	hash, _ := launch.Checksum(path) // a run that needs the file will say what is wrong
	return cmp.Or(hash, Unreadable)
}

// Pin takes over what the sweep's folder dir records of files that are not yet known.
func (s *Set) Pin(dir string, earlier Record) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.dir != dir {
		clear(s.record.Kept)
		clear(s.handled)
	}
	s.dir = dir
	for path, hash := range earlier.Hashes {
		if s.record.Hashes[path] == "" && hash != Unreadable {
			s.record.Hashes[path] = hash
		}
	}
	for path, named := range earlier.Named {
		if _, known := s.record.Named[path]; !known && earlier.Hashes[path] != Unreadable {
			s.record.Named[path] = named
		}
	}
	for path, kept := range earlier.Kept {
		if s.record.Digest(path) == earlier.Digest(path) {
			s.record.Kept[path] = kept
		}
	}
}

// Record is all that is known. Named has an entry, perhaps empty, for each added file.
func (s *Set) Record() Record {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return Record{maps.Clone(s.record.Hashes), maps.Clone(s.record.Named), maps.Clone(s.record.Kept)}
}

func within(dir, path string) bool {
	relative, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(relative)
}
