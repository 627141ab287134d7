package batch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/variate"
	"github.com/simsim-go/simsim/internal/host/launch"
	"github.com/simsim-go/simsim/internal/sim/engine"
)

// Options are how to carry out a sweep or a search. The zero value serves.
type Options struct {
	Host host.Options
	// Jobs is how many runs go on at once; 0 is one for each core.
	Jobs int
	// Timeout is the host time that one run may take; 0 is no limit.
	Timeout time.Duration
	// Solve uses the plugin's analytic solver, whatever the config says.
	Solve bool
	// Progress, if not nil, is told how many runs are done and how many are known
	// to be needed, by one goroutine at a time.
	Progress func(done, total int)
}

// study is what sweeps and searches share: a config, its plugin's build, and the
// processes that run its variants.
type study struct {
	grid.Space
	options    Options
	parameters *schema.Schema
	manifest   Manifest
	plugins    pluginPool
}

func newStudy(ctx context.Context, cfg *config.Config, options Options) (*study, error) {
	if options.Host.Logger == nil {
		options.Host.Logger = nullLogger
	}
	plugin, err := host.Start(ctx, cfg, options.Host)
	if err != nil {
		return nil, err
	}
	s := &study{options: options, parameters: plugin.Description().Parameters, plugins: pluginPool{idle: []*host.Plugin{plugin}}}
	s.Space = grid.NewSpace(cfg, s.parameters)
	s.manifest = Manifest{
		Version: folderVersion, SimSim: host.Version(), Kernel: engine.Version, Source: cfg.Path(), Inputs: map[string]string{},
		Plugin: Build{Name: plugin.Description().Name, Path: plugin.Executable()},
	}
	if s.manifest.Plugin.SHA256, err = launch.Checksum(plugin.Executable()); err != nil {
		s.plugins.close()
		return nil, err
	}
	// The config alone may lack a key that an axis supplies.
	if s.manifest.Config, err = cfg.Setup(s.parameters); err != nil {
		s.manifest.Config = without(s.snapshot(), "plugin", "checksum", "version", "goals")
	}
	s.hashInputs(s.manifest.Config)
	return s, nil
}

// snapshot is the config as one file that runs from any folder.
func (s *study) snapshot() *tree.Node {
	root := without(grid.Anchor(s.Schema, s.Config.Root()), "sweep", "search", "fit")
	chosen, _ := s.Config.Plugin() // host.Start has checked it
	root, _ = root.With("plugin", &tree.Node{Kind: tree.String, Text: chosen.Name})
	return root
}

func without(n *tree.Node, keys ...string) *tree.Node {
	rest := *n
	rest.Fields = slices.DeleteFunc(slices.Clone(n.Fields), func(f tree.Field) bool { return slices.Contains(keys, strings.ToLower(f.Key)) })
	return &rest
}

// hashInputs adds the files that a setup names to the manifest, a network plugin's
// executable among them, and returns their hashes.
func (s *study) hashInputs(setup *tree.Node) (hashes []string) {
	files := s.Schema.Files(setup)
	if name, found := setup.Find(grid.NetworkPlugin); found && name.Text != "" {
		chosen := config.PluginAt(name)
		if program, err := launch.Find(chosen.Name, chosen.Dir, s.options.Host.Builtins); err == nil {
			files = append(files, program.Path)
		}
	}
	for _, file := range files {
		if _, known := s.manifest.Inputs[file]; !known {
			checksum, _ := launch.Checksum(file) // a run that needs the file will say what is wrong
			s.manifest.Inputs[file] = cmp.Or(checksum, "unreadable")
		}
		hashes = append(hashes, s.manifest.Inputs[file])
	}
	return hashes
}

// byContent puts each input file's hash for its path, so that a project may move.
func byContent(n *tree.Node, inputs map[string]string) *tree.Node {
	changed := *n
	file := n.Text
	if name, args, ok := tree.SplitCall(n.Text); ok && name == "trace" {
		file = args[0]
	}
	if checksum := inputs[file]; checksum != "" {
		changed.Text = "a file with the SHA-256 " + checksum
	}
	changed.Items, changed.Fields = slices.Clone(n.Items), slices.Clone(n.Fields)
	for i, item := range n.Items {
		changed.Items[i] = byContent(item, inputs)
	}
	for i, field := range n.Fields {
		changed.Fields[i].Value = byContent(field.Value, inputs)
	}
	return &changed
}

// variant is the config with some settings.
type variant struct {
	// Key is a hash of all that decides its runs. Variants that come to the same
	// setup share them, in whichever grid or search.
	Key  string `json:"key"`
	Seed uint64 `json:"seed"`
}

// identify checks the config with the settings against the plugin's parameters.
func (s *study) identify(settings []grid.Setting) (variant, error) {
	cfg, err := s.Apply(settings)
	if err != nil {
		return variant{}, err
	}
	setup, err := cfg.Setup(s.parameters)
	if err != nil {
		return variant{}, err
	}
	hashes := s.hashInputs(setup)
	if hashes != nil {
		setup = byContent(setup, s.manifest.Inputs)
	}
	text, _ := without(setup, "limits").MarshalJSON() // limits can fail a run, but change none
	hash := sha256.Sum256(fmt.Appendf(text, "\n%s %s %s %t", hashes, s.manifest.Plugin.SHA256, s.manifest.Kernel, s.options.Solve))
	seed, err := strconv.ParseUint(setup.Field("seed").Text, 10, 64)
	return variant{hex.EncodeToString(hash[:12]), seed}, err
}

// seedOf is the config's seed for replication 0, and else a hash of both that a
// spreadsheet's 15 digits hold.
func (v variant) seedOf(replication int) uint64 {
	if replication == 0 {
		return v.Seed
	}
	return uint64(variate.Key(v.Seed).Named("replication").Indexed(uint64(replication))) >> 16
}
