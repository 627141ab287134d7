package batch

import (
	"context"
	"slices"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// inherit gives a variant the key under which a search of the first release ran it,
// if one did. Such runs do not tell their settings, so no sample can be drawn from
// them beforehand. The first run of each variant is repeated as it is found.
func (s *searcher) inherit(ctx context.Context, v variant, settings []grid.Setting) (variant, error) {
	first := s.manifest.Builds[0]
	if first.Config == nil || s.runs.Find(journal.ID{Key: v.Key}) != nil {
		return v, nil
	}
	cfg, err := s.Apply(settings)
	if err != nil {
		return v, err
	}
	setup, err := cfg.Setup(s.parameters)
	if err != nil {
		return v, err
	}
	key := s.hashFiles(withoutNewKeys(setup, first.Config, s.manifest.Config)).key(first.Plugin.SHA256, first.Kernel, v.solved)
	stored := s.runs.Find(journal.ID{Key: key})
	if stored == nil {
		return v, nil
	}
	err = s.each(ctx, 1, func(ctx context.Context, plugin *host.Plugin, _ int) (bool, error) {
		entry, err := s.attempt(ctx, plugin, task{variant: v, settings: func() []grid.Setting { return settings }})
		if err != nil {
			return false, err
		}
		shares := s.recounted(stored, entry)
		if change := resultChange(stored, entry, shares); change != "" {
			return false, s.refuseBuild(first, 1, []string{describeRun(entry) + ": " + change})
		}
		if len(shares) == 0 {
			return true, nil
		}
		// A later search may have other goals, and find this variant without repeating it.
		s.manifest.Builds[s.buildIndex(s.build().ID)].noteRecounted(shares)
		return true, s.save()
	})
	s.storedKeys[v.Key] = key
	v.Key = key
	return v, err
}

// withoutNewKeys drops from a setup the keys that a config has now, and lacked then.
func withoutNewKeys(setup, then, now *tree.Node) *tree.Node {
	if setup.Kind != tree.Map || then == nil || now == nil {
		return setup
	}
	older := *setup
	older.Fields = slices.DeleteFunc(slices.Clone(setup.Fields), func(f tree.Field) bool { return then.Field(f.Key) == nil && now.Field(f.Key) != nil })
	for i, f := range older.Fields {
		older.Fields[i].Value = withoutNewKeys(f.Value, then.Field(f.Key), now.Field(f.Key))
	}
	return &older
}
