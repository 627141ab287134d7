package grid

import (
	"slices"
	"strings"
	"sync"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// Space is a config and the schema of what may be varied in it.
type Space struct {
	Config *config.Config
	Schema *schema.Schema
}

// NewSpace takes the plugin's parameters as model.
func NewSpace(cfg *config.Config, model *schema.Schema) Space {
	return Space{cfg, config.Schema(model)}
}

// Setting is one override. Read back from text, it serves only to be shown, until [Parse].
type Setting struct {
	text, path string
	value      *tree.Node
}

// String is the argument of --set that does the same, from any folder.
func (s Setting) String() string { return s.text }

// MarshalText is String.
func (s Setting) MarshalText() ([]byte, error) { return []byte(s.text), nil }

// UnmarshalText reverses MarshalText.
func (s *Setting) UnmarshalText(text []byte) error {
	s.text = string(text)
	return nil
}

// Unparsed is the settings with these texts.
func Unparsed(texts []string) []Setting {
	settings := make([]Setting, len(texts))
	for i, text := range texts {
		settings[i].text = text
	}
	return settings
}

// Texts reverses Unparsed.
func Texts(settings []Setting) []string {
	texts := make([]string, len(settings))
	for i, setting := range settings {
		texts[i] = setting.text
	}
	return texts
}

// Limits has the texts of those that set limits, sorted.
func Limits(settings []Setting) (texts []string) {
	for _, setting := range settings {
		if section, _, _ := strings.Cut(canonical(setting.path), "."); section == "limits" {
			texts = append(texts, setting.text)
		}
	}
	slices.Sort(texts)
	return texts
}

// Parse makes settings that were read back fit to apply. Paths in them are relative to dir.
func Parse(settings []Setting, dir string) ([]Setting, error) {
	parsed := slices.Clone(settings)
	for i, setting := range settings {
		path, text, _ := strings.Cut(setting.text, "=")
		value, err := tree.ParseYAML(text, tree.Pos{File: "the stored setting " + input.Quote(setting.text), Line: tree.NoLines, Dir: dir})
		if err != nil {
			return nil, err
		}
		parsed[i].path, parsed[i].value = path, value
	}
	return parsed, nil
}

// Apply returns the config with the settings, in order.
func (s Space) Apply(settings []Setting) (cfg *config.Config, err error) {
	cfg = s.Config
	for _, setting := range settings {
		cfg, err = cfg.WithNode(setting.path, setting.value)
		if err != nil {
			return nil, err
		}
	}
	return cfg, nil
}

// Overrides reads a map from paths to values. A nested map is more of the path.
func (s Space) Overrides(n *tree.Node, key string) ([]Setting, error) {
	if n.Kind != tree.Map {
		return nil, n.Pos.Errorf(key, "must be a map from paths to values, such as {model.lps: 1}, not %s", n.Describe())
	}
	var settings []Setting
	var flatten func(prefix string, n *tree.Node) error
	flatten = func(prefix string, n *tree.Node) error {
		for _, field := range n.Fields {
			path := input.Join(prefix, field.Key)
			target, err := s.target(path, key, field.Pos)
			if err == nil && len(field.Value.Fields) > 0 {
				err = flatten(path, field.Value)
			} else if err == nil {
				settings = append(settings, newSetting(path, target, field.Value))
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	return settings, flatten("", n)
}

// fixedKeys say which experiment this is, and are no part of a run's setup.
var fixedKeys = []string{"version", "include", "plugin", "checksum", "sweep", "goals", "search", "fit"}

// target finds what the value at path must be. Errors blame key, written at pos.
func (s Space) target(path, key string, pos tree.Pos) (*schema.Schema, error) {
	steps, err := tree.SplitPath(path)
	if err != nil {
		return nil, pos.Errorf(key, "%v", err)
	}
	if slices.Contains(fixedKeys, strings.ToLower(steps[0])) {
		return nil, pos.Errorf(key, "%s cannot be varied; vary the seed, the model, the hardware or when to stop", steps[0])
	}
	at, err := s.Schema.At(path)
	if err != nil {
		return nil, pos.Errorf(key, "%v", err)
	}
	return at, nil
}

func newSetting(path string, target *schema.Schema, value *tree.Node) Setting {
	return Setting{path + "=" + asYAML(Anchor(target, value)), path, value}
}

var bareWord = lazy.Regexp(`^-?\w[\w.+/-]*(\([\w., +-]*\))?$`)

func asYAML(n *tree.Node) string {
	if n.IsScalar() && bareWord().MatchString(n.Text) && !strings.EqualFold(n.Text, "null") {
		return n.Text
	}
	text, _ := n.MarshalJSON() // never fails
	return string(text)
}

// NetworkPlugin is the path of the key that names a second plugin.
const NetworkPlugin = "hardware.network.plugin"

var networkPlugin = sync.OnceValue(func() *schema.Schema {
	return config.Schema(nil).Field("hardware").Field("network").Field("plugin")
})

// Anchor returns n as it was written, but with the paths of its files absolute.
func Anchor(s *schema.Schema, n *tree.Node) *tree.Node {
	if s == nil {
		return n
	}
	if s == networkPlugin() && n.IsScalar() {
		return &tree.Node{Kind: tree.String, Text: config.PluginAt(n).Name, Pos: n.Pos}
	}
	if s.Type == schema.File || s.Type == schema.Distribution {
		if resolved, err := s.Resolve(n, "", n.Pos); err == nil && len(s.Files(resolved)) > 0 {
			return resolved
		}
	}
	anchored := *n
	anchored.Items, anchored.Fields = slices.Clone(n.Items), slices.Clone(n.Fields)
	for i, item := range n.Items {
		anchored.Items[i] = Anchor(s.Item, item)
	}
	for i, field := range n.Fields {
		anchored.Fields[i].Value = Anchor(s.Field(field.Key), field.Value)
	}
	return &anchored
}
