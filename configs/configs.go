// Package configs carries the example configs, and the files that they name, so
// that an installed simsim needs no clone.
package configs

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/simsim-go/simsim/internal/conf/input"
)

//go:embed *
var files embed.FS

func all() []string {
	var names []string
	_ = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, _ error) error { // embedded files cannot fail
		if !entry.IsDir() && path.Ext(name) != ".go" && entry.Name()[0] != '.' {
			names = append(names, name)
		}
		return nil
	})
	return names
}

// Names lists the YAML files, by their paths below configs/.
func Names() []string {
	return slices.DeleteFunc(all(), func(name string) bool { return path.Ext(name) != ".yaml" })
}

// Read returns the file at a path below configs/.
func Read(name string) ([]byte, error) { return files.ReadFile(name) }

// Digest is a short name for the content of all the files.
func Digest() string {
	hash := sha256.New()
	for _, name := range all() {
		content, _ := Read(name)
		fmt.Fprintf(hash, "%s %d %s", name, len(content), content)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:6])
}

// Write copies every file into dir. If one is there already with other content,
// it writes nothing.
func Write(dir string) error {
	var missing []string
	for _, name := range all() {
		target := filepath.Join(dir, name)
		ours, _ := Read(name)
		switch theirs, err := os.ReadFile(target); {
		case errors.Is(err, fs.ErrNotExist):
			missing = append(missing, name)
		case err != nil:
			return input.Errorf("%v; choose another folder", err)
		case !bytes.Equal(ours, theirs):
			return input.AtLine(target, 0, "it differs from the example, and would be lost; move it, or choose another folder")
		}
	}
	for _, name := range missing {
		target := filepath.Join(dir, name)
		content, _ := Read(name)
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(target, content, 0o666); err != nil {
			return err
		}
	}
	return nil
}
