package batch

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/batch/internal/frozen"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Manifest says what the runs in a folder came from.
type Manifest struct {
	// Version is that of the folder's format.
	Version int `json:"version"`
	// SimSim, Kernel and Plugin are those of the latest sweep or search.
	SimSim string `json:"simsim"`
	Kernel string `json:"kernel"`
	Plugin Build  `json:"plugin"`
	// Builds are all that have worked in the folder. The first release left them out,
	// like every field below but Source, Config and Inputs.
	Builds []BuildRecord `json:"builds,omitempty"`
	// Source is the config's file, and SourceDir the absolute path of its folder.
	Source    string `json:"source"`
	SourceDir string `json:"source_dir,omitempty"`
	// Config is the setup with all defaults, and Written the config as it was given, in one piece.
	Config  *tree.Node `json:"config"`
	Written *tree.Node `json:"written,omitempty"`
	// Inputs has the SHA-256 of each file that the config names, and of each that those name.
	Inputs map[string]string `json:"inputs"`
	// Named has, for each file that the config names, those that it names in turn.
	Named map[string][]string `json:"named,omitempty"`
	// Kept has the path of each such file's copy, relative to the folder.
	Kept map[string]string `json:"kept,omitempty"`
	// Metrics is what the plugin says of those that it has with its defaults, and at the first point.
	Metrics map[string]wire.Metric `json:"metrics,omitempty"`
	// Legend has the units and headlines. A folder without one is shown in plain numbers.
	Legend *wire.Legend `json:"legend,omitempty"`
}

// Build identifies a plugin's executable.
type Build struct {
	Name   string `json:"name"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

func readManifest(dir string) (*Manifest, error) {
	path := filepath.Join(dir, manifestFile)
	m, err := readVersioned[Manifest](path)
	if err == nil && (m.Config == nil || m.Plugin.SHA256 == "") {
		return nil, damaged(path)
	}
	return m, err
}

// save writes the manifest, and the config with the copies in place of its files.
func (m *Manifest) save(dir string) error {
	if m.Written != nil {
		if err := update(filepath.Join(dir, configFile), indented(grid.Relocate(m.Written, m.Kept))); err != nil {
			return err
		}
	}
	return update(filepath.Join(dir, manifestFile), indented(m))
}

func (m *Manifest) inputs() frozen.Record {
	return frozen.Record{Hashes: m.Inputs, Named: m.Named, Kept: m.Kept}
}

// describe is the study's manifest, with all the files that it has met so far.
func (s *study) describe() *Manifest {
	m, files := s.manifest, s.inputs.Record()
	m.Inputs = files.Hashes
	m.Named = files.Named
	m.Kept = files.Kept
	return &m
}

// listMetrics asks the plugin. One that cannot tell only leaves the plots without help.
func (s *study) listMetrics(ctx context.Context) map[string]wire.Metric {
	byName := map[string]wire.Metric{}
	_ = s.each(ctx, 1, func(_ context.Context, plugin *host.Plugin, _ int) (bool, error) {
		metrics, err := plugin.Metrics()
		for _, metric := range metrics {
			byName[metric.Name] = metric
		}
		return err == nil, nil
	})
	return byName
}

// differences lists what makes two experiments of two manifests. A build does not.
func (s *study) differences(earlier, now *Manifest) []string {
	if earlier.Plugin.Name != now.Plugin.Name {
		return []string{fmt.Sprintf("the plugin was %s, and is %s", input.Quote(earlier.Plugin.Name), input.Quote(now.Plugin.Name))}
	}
	was, is := earlier.inputs(), now.inputs()
	roots := slices.Sorted(maps.Keys(is.Named))
	if earlier.Builds == nil { // the first release hashed no named files
		is.Named = nil
	}
	var found []string
	wasContent, isContent := map[string]string{}, map[string]string{}
	for path := range was.Hashes {
		wasContent[path] = was.Digest(path)
	}
	for _, path := range roots {
		isContent[path] = is.Digest(path)
		if hash, known := was.Hashes[path]; known {
			wasContent[path] = isContent[path] // so that the config does not tell the same again
			if hash != frozen.Unreadable {
				found = append(found, was.Changes(path, is)...)
			}
		}
	}
	wasSetup, isSetup := s.withNewDefaults(earlier.Config), now.Config
	if _, had := wasSetup.Find(grid.NetworkPlugin); had {
		// A network plugin may move. Another one is another build, whose results will differ.
		if name, has := isSetup.Find(grid.NetworkPlugin); has {
			wasSetup, _ = wasSetup.With(grid.NetworkPlugin, name)
			delete(wasContent, name.Text)
		}
		wasSetup, _ = s.withNetworkParameters(wasSetup)
	}
	return append(found, treeDifferences("", byContent(without(wasSetup, "limits"), wasContent), byContent(without(isSetup, "limits"), isContent))...)
}

// withNewDefaults gives a stored setup the keys that were added since it was stored.
func (s *study) withNewDefaults(setup *tree.Node) *tree.Node {
	root, _ := setup.With("plugin", &tree.Node{Kind: tree.String, Text: s.manifest.Plugin.Name})
	if root == nil {
		return setup
	}
	resolved, err := s.Schema.Resolve(root, "", tree.Pos{})
	if err != nil {
		return setup
	}
	return without(resolved, "plugin", "version")
}

// byContent puts each input file's digest for its path, so that a project may move.
func byContent(n *tree.Node, digests map[string]string) *tree.Node {
	return grid.MapScalars(n, func(text string) string {
		if digest := digests[grid.FileIn(text)]; digest != "" {
			return "a file with the SHA-256 " + digest
		}
		return text
	})
}

func treeDifferences(path string, was, is *tree.Node) []string {
	var found []string
	walkDifferences(path, was, is, func(path string, was, is *tree.Node) {
		found = append(found, fmt.Sprintf("%s was %.100s, and is %.100s", path, word(was), word(is)))
	})
	return found
}

func walkDifferences(path string, was, is *tree.Node, differs func(path string, was, is *tree.Node)) {
	switch {
	case was != nil && is != nil && was.Kind == tree.Map && is.Kind == tree.Map:
		for _, field := range was.Fields {
			walkDifferences(input.Join(path, field.Key), field.Value, is.Field(field.Key), differs)
		}
		for _, field := range is.Fields {
			if was.Field(field.Key) == nil {
				differs(input.Join(path, field.Key), nil, field.Value)
			}
		}
	case was != nil && is != nil && len(was.Items) > 0 && len(was.Items) == len(is.Items):
		for i := range was.Items {
			walkDifferences(path+"["+strconv.Itoa(i)+"]", was.Items[i], is.Items[i], differs)
		}
	case word(was) != word(is):
		differs(path, was, is)
	}
}

func word(n *tree.Node) string {
	if n == nil {
		return "absent"
	}
	text, _ := n.MarshalJSON() // never fails
	return string(text)
}
