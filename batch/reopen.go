package batch

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/simsim-go/simsim/batch/internal/frozen"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// ReopenSweep is NewSweep for the sweep that a folder holds. It takes the config,
// the grid and the inputs from there, whatever has become of their originals.
func ReopenSweep(ctx context.Context, dir string, options Options) (*Sweep, error) {
	manifest, p, err := readSweep(dir)
	if err != nil {
		return nil, err
	}
	dir, err = filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	cfg, err := manifest.config(dir)
	if err != nil {
		return nil, err
	}
	options.Solve = p.Solved
	s := &Sweep{plan: p}
	s.study, err = newStudy(ctx, cfg, options, func(inputs *frozen.Set) { inputs.Pin(dir, manifest.inputs()) })
	if err != nil {
		return nil, err
	}
	s.study.manifest.Source = manifest.Source
	s.study.manifest.Written = cmp.Or(manifest.Written, s.study.manifest.Written)
	err = p.parseSettings(s.study.manifest.SourceDir)
	if err == nil {
		err = s.identifyPoints(ctx)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// config is the one that the folder's sweep began with. If its plugin is gone, it names the copy.
func (m *Manifest) config(dir string) (*config.Config, error) {
	if m.Written == nil {
		return config.Load(filepath.Join(dir, configFile))
	}
	cfg, err := config.Parse(filepath.Join(m.SourceDir, configFile), indented(m.Written))
	if err != nil {
		return nil, err
	}
	chosen, err := cfg.Plugin()
	if err != nil || !filepath.IsAbs(chosen.Name) || exists(chosen.Name) {
		return cfg, err
	}
	var kept string
	for _, build := range m.Builds {
		kept = cmp.Or(build.Kept, kept)
	}
	if kept == "" {
		return cfg, nil // starting it will say what is missing
	}
	return cfg.WithNode("plugin", &tree.Node{Kind: tree.String, Text: filepath.Join(dir, filepath.FromSlash(kept))})
}

// parseSettings makes the settings of a plan that was read fit to apply.
func (p *plan) parseSettings(dir string) (err error) {
	for _, axis := range p.Axes {
		for i := range axis.Values {
			axis.Values[i].Settings, err = grid.Parse(axis.Values[i].Settings, dir)
			if err != nil {
				return err
			}
		}
	}
	p.Baseline, err = grid.Parse(p.Baseline, dir)
	return err
}
