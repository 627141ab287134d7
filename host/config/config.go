// Package config reads a SimSim config from YAML, JSON or TOML, and applies
// overrides. Every error names the file, the line and the key.
package config

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/sim/engine"
)

// Version is the newest config format. A config with no version key has version 1.
const Version = 1

// Config is one experiment. It never changes, so goroutines may share it.
type Config struct {
	path     string
	root     *tree.Node
	warnings *[]string // a slice would keep Configs from being compared
}

// head is the keys that are no part of the run's setup.
type head struct {
	Version  int      `default:"1" min:"1" help:"version of the config format"`
	Include  []string `type:"file" help:"configs whose keys this one takes, unless it sets them"`
	Plugin   string   `required:"true" help:"a built-in plugin, NAME for simsim-plugin-NAME, or a path to an executable"`
	Checksum string   `help:"SHA-256 that the plugin's executable must have, in hex"`

	Sweep  *tree.Node `help:"the grid for simsim sweep"`
	Goals  *tree.Node `help:"conditions on metrics, judged met, missed or undecided"`
	Search *tree.Node `help:"what simsim search looks for"`
	Fit    *tree.Node `help:"what simsim calibrate fits to measured results"`
}

var headSchema = schema.MustFor[head]()

// Schema describes a whole config, with model for the plugin's parameters; nil
// takes any. It is for SimSim's own tools, as are all methods that use the tree.
func Schema(model *schema.Schema) *schema.Schema {
	return &schema.Schema{Type: schema.Object, Fields: slices.Concat(headSchema.Fields, setupSchema(model).Fields)}
}

func setupSchema(model *schema.Schema) *schema.Schema {
	setup := &schema.Schema{Type: schema.Object, Fields: slices.Clone(engine.SetupSchema().Fields)}
	if model != nil {
		at := slices.Index(setup.Fields, setup.Field("model"))
		keyed := *model
		keyed.Key, keyed.Help = "model", setup.Fields[at].Help
		setup.Fields[at] = &keyed
	}
	return setup
}

// Path is the file that the config came from.
func (c *Config) Path() string { return c.path }

// With returns the config with the value at path replaced, as --set does. The
// value is YAML, and a file name in it is relative to the working directory.
func (c *Config) With(path, value string) (*Config, error) {
	dir, err := filepath.Abs(".")
	if err != nil {
		return nil, err
	}
	node, err := tree.ParseYAML(value, tree.Pos{File: "--set " + input.Quote(path+"="+value), Line: tree.NoLines, Dir: dir})
	if err != nil {
		return nil, err
	}
	return c.WithNode(path, node)
}

// WithAll applies settings of the form PATH=VALUE in order.
func (c *Config) WithAll(settings ...string) (*Config, error) {
	for _, setting := range settings {
		path, value, found := strings.Cut(setting, "=")
		if !found {
			return nil, input.Errorf("--set %s: write PATH=VALUE, as in model.rounds=5", input.Quote(setting))
		}
		var err error
		c, err = c.With(path, value)
		if err != nil {
			return nil, err
		}
	}
	return c, nil
}

// WithNode is With for a parsed value.
func (c *Config) WithNode(path string, value *tree.Node) (*Config, error) {
	if strings.EqualFold(path, "include") {
		return nil, value.Pos.Errorf(path, "only a file can include another")
	}
	root, err := c.root.With(path, value)
	if err != nil {
		return nil, err
	}
	return &Config{c.path, root, c.warnings}, nil
}

// Warnings says what had to be assumed to read the config's files.
func (c *Config) Warnings() []string {
	if c.warnings == nil {
		return nil
	}
	return slices.Clone(*c.warnings)
}

// Root is the config as written, with its includes and overrides.
func (c *Config) Root() *tree.Node { return c.root }

// Plugin is the config's choice of plugin.
type Plugin struct {
	// Name is a plugin's name, or else an absolute path.
	Name string
	// Dir is the folder of the file that names it.
	Dir      string
	Checksum string
}

// Plugin checks all that needs no plugin to check, and returns which one to start.
func (c *Config) Plugin() (Plugin, error) {
	resolved, err := Schema(nil).Resolve(c.root, "", c.root.Pos)
	if err != nil {
		return Plugin{}, err
	}
	chosen := PluginAt(resolved.Field("plugin"))
	if checksum := resolved.Field("checksum"); checksum != nil {
		chosen.Checksum = checksum.Text
	}
	return chosen, nil
}

// PluginAt reads a value that names a plugin.
func PluginAt(name *tree.Node) Plugin {
	chosen := Plugin{Name: strings.TrimSpace(name.Text), Dir: name.Pos.Dir}
	if strings.ContainsAny(chosen.Name, `/\`) && !filepath.IsAbs(chosen.Name) {
		chosen.Name = filepath.Join(chosen.Dir, chosen.Name)
	}
	return chosen
}

// Setup checks the config against a plugin's parameters, and returns what decides
// the run, in canonical form.
func (c *Config) Setup(model *schema.Schema) (*tree.Node, error) {
	resolved, err := Schema(model).Resolve(c.root, "", c.root.Pos)
	if err != nil {
		return nil, err
	}
	resolved.Fields = slices.DeleteFunc(resolved.Fields, func(f tree.Field) bool { return headSchema.Field(f.Key) != nil })
	return resolved, nil
}

// Locate gives an input error that has only a path the file and line of that path.
func (c *Config) Locate(err error) error {
	blamed, ok := errors.AsType[*input.Error](err)
	if !ok || blamed.File != "" {
		return err
	}
	located := input.Under("", err)
	nearest, _ := c.root.Find(located.Path)
	located.File, located.Line = nearest.Pos.File, nearest.Pos.Line
	return located
}
