package batch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/simsim-go/simsim/batch/internal/frozen"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/variate"
	"github.com/simsim-go/simsim/internal/host/terminal"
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
	// Redo sets the folder's runs aside and starts again, if they come from another
	// build or another experiment.
	Redo bool
}

// study is what sweeps and searches share: a config, its plugin's build, and the
// processes that run its variants.
type study struct {
	grid.Space
	options    Options
	parameters *schema.Schema
	manifest   Manifest
	plugins    pluginPool

	// inputs are the files that the config names, and programs its plugins.
	inputs, programs *frozen.Set
	imports          frozen.Finder
	// lateImports says that the plugin has source files, which it may load during any run.
	lateImports bool
	networks    networkPlugins
	ownBuild    *BuildRecord

	// dir is the folder that the study has entered, and storedKeys the keys under
	// which that knows the variants.
	dir        string
	storedKeys map[string]string
	// decisive are the metrics in which a new build must agree exactly, come what may.
	decisive []string
	// isShard says that other processes may be at work in the folder.
	isShard bool
}

// newStudy starts the config's plugin. The inputs are as they are now, unless
// pin, which may be nil, records them first.
func newStudy(ctx context.Context, cfg *config.Config, options Options, pin func(*frozen.Set)) (*study, error) {
	if options.Host.Logger == nil {
		options.Host.Logger = nullLogger
	}
	if options.Host.Memory == nil {
		options.Host.Memory = new(host.SharedMemory) // the jobs share limits.memory
	}
	plugin, err := host.Start(ctx, cfg, options.Host)
	if err != nil {
		return nil, err
	}
	description, executable := plugin.Description(), plugin.Executable()
	s := &study{options: options, parameters: description.Parameters, plugins: pluginPool{idle: []*host.Plugin{plugin}}}
	s.Space = grid.NewSpace(cfg, s.parameters)
	s.networks = networkPlugins{start: func(name string) (*host.Plugin, error) { return host.StartNamed(ctx, name, options.Host) }}
	s.imports = frozen.Imports(func(program string) []string {
		if program == executable {
			return description.SourceFiles()
		}
		return s.networks.sourcesOf(program)
	})
	s.programs = frozen.NewSet(s.imports)
	s.programs.Add(executable)
	own := s.programs.Record()
	if own.Hashes[executable] == frozen.Unreadable {
		s.plugins.close()
		return nil, fmt.Errorf("cannot read the plugin's executable %s, whose hash a sweep records", input.Quote(executable))
	}
	s.lateImports = len(own.Named[executable]) > 0

	source, _ := filepath.Abs(cfg.Path()) // config.Parse has done the same
	s.inputs = frozen.NewSet(frozen.NamesInText(filepath.Dir(source), source, executable))
	s.inputs.OnCopy = func(changes []string) {
		options.Host.Logger.Warn("going on with the folder's copy of an input, since this has changed: " + terminal.Clean(strings.Join(changes, "; ")))
	}
	if pin != nil {
		pin(s.inputs)
	}
	s.manifest = Manifest{
		Version: folderVersion, SimSim: host.Version(), Kernel: engine.Version, Source: cfg.Path(), SourceDir: filepath.Dir(source),
		Plugin: Build{Name: description.Name, Path: executable, SHA256: own.Hashes[executable]}, Written: s.snapshot(),
	}
	setup, err := cfg.Setup(s.parameters)
	if err != nil { // the config alone may lack a key that an axis supplies
		setup = without(s.manifest.Written, "plugin", "checksum", "version", "goals")
	}
	s.manifest.Config = s.hashFiles(setup).setup
	return s, nil
}

// snapshot is the config as one file that runs from any folder.
func (s *study) snapshot() *tree.Node {
	root := without(grid.Anchor(s.Schema, s.Config.Root()), "sweep", "search", "fit")
	chosen, _ := s.Config.Plugin() // host.Start has checked it
	root, _ = root.With("plugin", &tree.Node{Kind: tree.String, Text: chosen.Name})
	if parameters, given := root.Find(networkParameters); given {
		if network := s.networks.of(root); network != nil {
			root, _ = root.With(networkParameters, grid.Anchor(network.parameters, parameters))
		}
	}
	return root
}

func without(n *tree.Node, keys ...string) *tree.Node {
	rest := *n
	rest.Fields = slices.DeleteFunc(slices.Clone(n.Fields), func(f tree.Field) bool { return slices.Contains(keys, strings.ToLower(f.Key)) })
	return &rest
}

// hashedSetup is a setup with all that it reads.
type hashedSetup struct {
	setup *tree.Node
	files
	// digests are those of the inputs in order, and then the network plugin's.
	digests []string
}

// files are what a variant's runs read, besides the plugin.
type files struct {
	inputs  []string
	network string
}

// hashFiles adds the files that a setup names to the study's.
func (s *study) hashFiles(setup *tree.Node) hashedSetup {
	var h hashedSetup
	var network *networkPlugin
	h.setup, network = s.withNetworkParameters(setup)
	h.inputs = s.Schema.Files(setup)
	if parameters, given := h.setup.Find(networkParameters); given && network != nil {
		h.inputs = append(h.inputs, network.parameters.Files(parameters)...)
	}
	for _, file := range h.inputs {
		h.digests = append(h.digests, s.inputs.Add(file))
	}
	if network != nil {
		h.network = network.executable
		h.digests = append(h.digests, s.programs.Add(h.network))
	}
	return h
}

func (h hashedSetup) key(pluginHash, kernel string, solved bool) string {
	setup := without(h.setup, "limits") // limits can fail a run, but change none
	if h.inputs != nil {
		digests := map[string]string{}
		for i, file := range h.inputs {
			digests[file] = h.digests[i]
		}
		setup = byContent(setup, digests)
	}
	text, _ := setup.MarshalJSON() // never fails
	hash := sha256.Sum256(fmt.Appendf(text, "\n%s %s %s %t", h.digests, pluginHash, kernel, solved))
	return hex.EncodeToString(hash[:12])
}

// withLimits tells apart the variants that set limits of their own, since one may fail where another does not.
func withLimits(key string, settings []grid.Setting) string {
	limits := grid.Limits(settings)
	if len(limits) == 0 {
		return key
	}
	hash := sha256.Sum256(fmt.Appendf(nil, "%s %q", key, limits))
	return hex.EncodeToString(hash[:12])
}

// variant is the config with some settings.
type variant struct {
	// Key is a hash of all that decides its runs. Variants that come to the same
	// setup share them, in whichever grid or search.
	Key  string `json:"key"`
	Seed uint64 `json:"seed"`

	files  *files // nil for none
	solved bool
}

// identify checks the config with the settings against the plugin's parameters.
func (s *study) identify(settings []grid.Setting) (variant, error) {
	v, err := s.identifyAs(settings, s.options.Solve)
	v.Key = cmp.Or(s.storedKeys[v.Key], v.Key)
	return v, err
}

// identifyAs gives the key that is this build's own.
func (s *study) identifyAs(settings []grid.Setting, solved bool) (variant, error) {
	cfg, err := s.Apply(settings)
	if err != nil {
		return variant{}, err
	}
	setup, err := cfg.Setup(s.parameters)
	if err != nil {
		return variant{}, err
	}
	v, h := variant{solved: solved}, s.hashFiles(setup)
	if h.digests != nil {
		v.files = new(h.files)
	}
	v.Key = withLimits(h.key(s.manifest.Plugin.SHA256, s.manifest.Kernel, solved), settings)
	v.Seed, err = strconv.ParseUint(setup.Field("seed").Text, 10, 64)
	return v, err
}

// seedOf is the config's seed for replication 0, and else a hash of both that a
// spreadsheet's 15 digits hold.
func (v variant) seedOf(replication int) uint64 {
	if replication == 0 {
		return v.Seed
	}
	return uint64(variate.Key(v.Seed).Named("replication").Indexed(uint64(replication))) >> 16
}
