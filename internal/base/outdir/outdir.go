// Package outdir writes files that appear whole or not at all, under names that
// are safe whatever a user's text holds.
package outdir

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/simsim-go/simsim/internal/base/lazy"
)

const draftPrefix = ".draft-"

var unsafe = lazy.Regexp(`^[.-]|[^\w.=+-]+`)

// Slug makes a file name of a text. One that had to change ends in the text's hash.
func Slug(text string) string {
	const longest = 160
	slug := unsafe().ReplaceAllString(text, "_")
	if slug == text && len(slug) <= longest {
		return slug
	}
	return fmt.Sprintf("%s-%08x", slug[:min(len(slug), longest)], crc32.ChecksumIEEE([]byte(text)))
}

// Replace fills a new file, and then moves it to path.
func Replace(path string, fill func(io.Writer) error) error {
	return publish(path, fill, os.Rename)
}

// Create is Replace for a file that must be new and must outlast a power cut. Of
// several callers at once, all but one get fs.ErrExist.
func Create(path string, data []byte) error {
	return publish(path, Bytes(data), func(draft, path string) error {
		if file, err := os.OpenFile(draft, os.O_WRONLY, 0); err == nil {
			_ = file.Sync() // not every file system can
			file.Close()
		}
		if err := os.Link(draft, path); err == nil || errors.Is(err, os.ErrExist) {
			return errors.Join(err, os.Remove(draft))
		}
		return os.Rename(draft, path) // this file system has no links
	})
}

// Bytes fills a file with data.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func publish(path string, fill func(io.Writer) error, move func(draft, path string) error) error {
	draft := filepath.Join(filepath.Dir(path), draftPrefix+rand.Text())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		buffered := bufio.NewWriter(file)
		err = fill(buffered)
		if err == nil {
			err = buffered.Flush()
		}
		err = errors.Join(err, file.Close())
		if err == nil {
			err = move(draft, path)
		}
	}
	if err != nil {
		_ = os.Remove(draft) // if it got that far
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// Set is files in one folder that replace an earlier set, so that none of that stays behind.
type Set struct {
	dir, list string
	names     []string
	taken     map[string]bool
}

// NewSet starts a set, whose names the file list in dir will keep.
func NewSet(dir, list string) *Set {
	return &Set{dir: dir, list: filepath.Join(dir, list), taken: map[string]bool{}}
}

// Add returns the path for a file of the set. No two differ in letter case alone.
func (s *Set) Add(stem, ending string) string {
	name := Slug(stem) + ending
	for repeat := 2; s.taken[strings.ToLower(name)]; repeat++ {
		name = fmt.Sprintf("%s-%d%s", Slug(stem), repeat, ending)
	}
	s.taken[strings.ToLower(name)], s.names = true, append(s.names, name)
	return filepath.Join(s.dir, name)
}

// Close removes the files that only the earlier set had, and drafts that a killed process left.
func (s *Set) Close() error {
	const abandoned = 10 * time.Minute
	entries, _ := os.ReadDir(s.dir) // writing the list will say what is wrong
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), draftPrefix) {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > abandoned && len(entry.Name()) == len(draftPrefix+rand.Text()) {
			_ = os.Remove(filepath.Join(s.dir, entry.Name())) // it is only litter
		}
	}
	earlier, _ := os.ReadFile(s.list) // there may be none
	for name := range strings.FieldsSeq(string(earlier)) {
		if !s.taken[strings.ToLower(name)] && name == filepath.Base(name) {
			_ = os.Remove(filepath.Join(s.dir, name)) // the user may have done so
		}
	}
	return Replace(s.list, Bytes([]byte(strings.Join(s.names, "\n")+"\n")))
}
