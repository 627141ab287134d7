package config

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/textfile"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

const (
	maxFileBytes = 16 << 20
	maxIncludes  = 64 // files in all, which also ends a cycle
)

// Load reads a config and the files that it includes. The ending of a file's
// name gives its format; YAML if it is none of .json and .toml.
func Load(path string) (*Config, error) {
	data, err := textfile.ReadBytes(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse is Load for the content of a file that need not exist.
func Parse(path string, data []byte) (*Config, error) {
	var l loader
	root, err := l.parse(path, data)
	if err != nil {
		return nil, err
	}
	return &Config{path, root, &l.warnings}, nil
}

type loader struct {
	included int
	warnings []string
}

func (l *loader) parse(path string, data []byte) (*tree.Node, error) {
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if parsers[format] == nil {
		format = "yaml"
	}
	text, err := textfile.Decode(path, data)
	if err != nil {
		return nil, err
	}
	root, err := parsers[format](text, tree.Pos{File: path, Dir: dir})
	if err != nil {
		return nil, err
	}
	l.warnings = append(l.warnings, textfile.Warnings(path, data)...)
	if root.Kind != tree.Map {
		return nil, root.Pos.Errorf("", "a config is a map of keys such as plugin and model, but this holds %s", root.Describe())
	}
	if version := root.Field("version"); version != nil {
		if number, err := strconv.Atoi(version.Text); err == nil && number > Version {
			return nil, version.Pos.Errorf("version", "this SimSim reads configs up to version %d, not %d; install a newer one", Version, number)
		}
	}
	return l.include(root)
}

// include lays a config over those that it includes, later ones over earlier.
func (l *loader) include(root *tree.Node) (*tree.Node, error) {
	listed := root.Field("include")
	if listed == nil {
		return root, nil
	}
	if listed.IsScalar() {
		listed = &tree.Node{Kind: tree.List, Items: []*tree.Node{listed}, Pos: listed.Pos}
	}
	files, err := headSchema.Field("include").Resolve(listed, "include", root.Pos)
	if err != nil {
		return nil, err
	}
	var base *tree.Node
	for _, file := range headSchema.Field("include").Files(files) {
		l.included++
		if l.included > maxIncludes {
			return nil, listed.Pos.Errorf("include", "more than the limit of %d files are included; does one include itself?", maxIncludes)
		}
		data, err := textfile.ReadBytes(file, maxFileBytes)
		if err != nil {
			return nil, listed.Pos.Errorf("include", "%v", err)
		}
		included, err := l.parse(file, data)
		if err != nil {
			return nil, err
		}
		base = tree.Merge(base, included)
	}
	root.Fields = slices.DeleteFunc(root.Fields, func(f tree.Field) bool { return strings.EqualFold(f.Key, "include") })
	return tree.Merge(base, root), nil
}

var parsers = map[string]func(string, tree.Pos) (*tree.Node, error){
	"yaml": tree.ParseYAML, "json": tree.ParseJSON, "toml": tree.ParseTOML,
}
