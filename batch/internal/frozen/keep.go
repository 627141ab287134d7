package frozen

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/simsim-go/simsim/internal/base/outdir"
)

// MaxKeptBytes is the size above which a file, with those that it names, gets no copy.
const MaxKeptBytes = 64 << 20

// Dir is where a sweep's folder has the copies.
const Dir = "inputs"

// Keep copies the added files into the sweep's folder dir, each under its digest
// and with the files that it names in the same places around it. A file that has
// a fixed name in it is copied only if partly is true, and then without the named one.
func (s *Set) Keep(dir string, partly bool) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.dir = dir
	for _, path := range slices.Sorted(maps.Keys(s.added)) {
		if s.handled[path] {
			continue
		}
		files := []string{path}
		for _, name := range s.added[path] {
			if !name.Fixed {
				files = append(files, name.Path)
			}
		}
		whole := len(files) > len(s.added[path])
		if hash := s.record.Hashes[path]; hash != Unreadable && hash != device && (whole || partly) && s.sources[path] != nil && sizeOf(files) <= MaxKeptBytes {
			if err := s.keep(files); err != nil {
				return err
			}
		}
		s.handled[path] = true
	}
	return nil
}

func sizeOf(files []string) (size int64) {
	for _, file := range files {
		if info, err := os.Stat(file); err == nil {
			size += info.Size()
		}
	}
	return size
}

// keep copies files, the first of which names the others.
func (s *Set) keep(files []string) error {
	top := filepath.Dir(files[0])
	for _, file := range files {
		for !within(top, file) && top != filepath.Dir(top) {
			top = filepath.Dir(top)
		}
	}
	digest := sha256.Sum256([]byte(s.record.Digest(files[0])))
	placeOf := func(file string) string {
		relative, _ := filepath.Rel(top, file)
		return filepath.Join(Dir, hex.EncodeToString(digest[:6]), relative)
	}
	for _, file := range files {
		if err := copyFile(file, filepath.Join(s.dir, placeOf(file)), s.record.Hashes[file]); err != nil {
			return err
		}
	}
	s.record.Kept[files[0]] = filepath.ToSlash(placeOf(files[0]))
	return nil
}

func copyFile(from, to, hash string) error {
	switch hash {
	case folder:
		return os.MkdirAll(to, 0o777)
	case Hash(to), Unreadable:
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	original, err := os.Open(from)
	if err != nil {
		return err
	}
	defer original.Close()
	err = outdir.Replace(to, func(w io.Writer) error {
		copied := sha256.New()
		_, err := io.Copy(io.MultiWriter(w, copied), original)
		if err == nil && hex.EncodeToString(copied.Sum(nil)) != hash {
			return &Changed{[]string{from + " changed while it was copied"}}
		}
		return err
	})
	if info, statErr := original.Stat(); err == nil && statErr == nil {
		_ = os.Chmod(to, info.Mode().Perm()|0o200) // a plugin stays executable, where the file system has modes
	}
	return err
}
