// Package scaffold writes a new plugin's folder: a small working model, its
// tests and a config with a sweep.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"text/template"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
)

//go:embed templates
var templates embed.FS

// Project is a folder's files, by their paths within it.
type Project map[string][]byte

// blanks are what the templates leave open.
type blanks struct{ Name, Executable, Interpreter string }

var soundName = lazy.Regexp(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`)

// NameOf is the name of the plugin that goes in dir: that of the folder.
func NameOf(dir string) (string, error) {
	full, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	name := filepath.Base(full)
	if dir == "" || !soundName().MatchString(name) {
		return "", input.Errorf("%s cannot name a plugin; use up to 64 of a-z, A-Z, 0-9, - and _, such as quorum", input.Quote(filepath.Base(dir)))
	}
	return name, nil
}

func render(language string, values blanks) (Project, error) {
	sources, err := fs.Glob(templates, "templates/"+language+"/*")
	if err != nil {
		return nil, err
	}
	project := Project{}
	for _, source := range append(sources, "templates/config.yaml.tmpl") {
		var content bytes.Buffer
		if err := template.Must(template.ParseFS(templates, source)).Execute(&content, values); err != nil {
			return nil, err
		}
		name := strings.TrimSuffix(path.Base(source), ".tmpl")
		project[strings.Replace(name, "gitignore", ".gitignore", 1)] = content.Bytes()
	}
	return project, nil
}

// Write creates dir, which must be absent or empty.
func (p Project) Write(dir string) error {
	if entries, err := os.ReadDir(dir); len(entries) > 0 || (err != nil && !errors.Is(err, fs.ErrNotExist)) {
		return input.Errorf("%s is taken; choose another name, or remove it", dir)
	}
	for name, content := range p {
		target, mode := filepath.Join(dir, name), fs.FileMode(0o666)
		if bytes.HasPrefix(content, []byte("#!")) {
			mode = 0o777
		}
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(target, content, mode); err != nil {
			return err
		}
	}
	return nil
}
