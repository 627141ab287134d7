package batch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/batch/internal/frozen"
	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// BuildRecord is the code behind some of a folder's runs.
type BuildRecord struct {
	// ID is a hash of all the code. Each run in the journal has its build's.
	ID     string `json:"id"`
	SimSim string `json:"simsim"`
	Kernel string `json:"kernel"`
	Plugin Build  `json:"plugin"`
	// Parts has the SHA-256 of the plugin, of its imports and of the network plugins.
	Parts map[string]string `json:"parts,omitempty"`
	// Kept is the path of the plugin's copy, relative to the folder, if it has one.
	Kept string `json:"kept,omitempty"`
	// Repeated is how many runs of earlier builds this one repeated, with the same results.
	Repeated int `json:"repeated,omitempty"`
	// Recounted has the greatest share by which those runs did differ, for each metric
	// in which the first release counted work beyond a run's stop.
	Recounted map[string]float64 `json:"recounted,omitempty"`
	// Config is the setup as the first release had it. Later builds need none.
	Config *tree.Node `json:"config,omitempty"`
}

// builds has one also for a folder of the first release, whose runs name none.
func (m *Manifest) builds() []BuildRecord {
	if m.Builds == nil {
		return []BuildRecord{{SimSim: m.SimSim, Kernel: m.Kernel, Plugin: m.Plugin, Config: m.Config}}
	}
	return m.Builds
}

// build is the study's own, as far as it is known before the first run.
func (s *study) build() BuildRecord {
	if s.ownBuild == nil {
		m, parts := &s.manifest, s.programs.Record().Hashes
		hash := sha256.Sum256(fmt.Appendf(nil, "%s %s %s", m.SimSim, m.Kernel, slices.Sorted(maps.Values(parts))))
		s.ownBuild = &BuildRecord{ID: hex.EncodeToString(hash[:6]), SimSim: m.SimSim, Kernel: m.Kernel, Plugin: m.Plugin, Parts: parts}
	}
	return *s.ownBuild
}

// keepPlugin copies a plugin that the config names by its path. Others are installed.
func (s *study) keepPlugin() error {
	chosen, _ := s.Config.Plugin() // host.Start has checked it
	own := &s.manifest.Builds[s.buildIndex(s.build().ID)]
	if own.Kept != "" || !filepath.IsAbs(chosen.Name) {
		return nil
	}
	plugin := frozen.NewSet(s.imports)
	plugin.Add(own.Plugin.Path)
	if _, err := s.programs.Open(own.Plugin.Path); err != nil {
		return changedMidway(err)
	}
	err := plugin.Keep(s.dir, true)
	own.Kept = plugin.Record().Kept[own.Plugin.Path]
	return err
}

func (s *study) buildIndex(id string) int {
	return slices.IndexFunc(s.manifest.Builds, func(b BuildRecord) bool { return b.ID == id })
}

// keptPlugin is the copy of a build's plugin, if the plugin itself has changed or gone; else "".
func (b BuildRecord) keptPlugin(dir string) string {
	if b.Kept == "" {
		return ""
	}
	for path, hash := range b.Parts {
		if frozen.Hash(path) != hash {
			return filepath.Join(dir, filepath.FromSlash(b.Kept))
		}
	}
	return ""
}

// storedVariant is one that a folder knows, under the key that its first build gave it.
type storedVariant struct {
	key      string
	settings func() []grid.Setting
	solved   bool
}

// storedVariants lists those of the earlier plan, which may be nil, and then the journal's others.
func (s *study) storedVariants(earlier *plan, runs *journal.Journal) (stored []storedVariant) {
	listed := map[string]bool{}
	if earlier != nil {
		for _, t := range earlier.firstTasks(1) {
			listed[t.Key] = true
			stored = append(stored, storedVariant{t.Key, t.settings, earlier.Solved})
		}
	}
	origins := runs.Origins()
	for _, key := range slices.Sorted(maps.Keys(origins)) {
		if origin := origins[key]; !listed[key] && s.buildIndex(origin.Build) >= 0 {
			stored = append(stored, storedVariant{key, func() []grid.Setting { return grid.Unparsed(origin.Set) }, origin.Solved})
		}
	}
	return stored
}

// revive makes a stored variant one of this study, with the key that this build gives it.
func (s *study) revive(stored storedVariant) (t task, err error) {
	settings, err := grid.Parse(stored.settings(), s.manifest.SourceDir)
	if err != nil {
		return t, err
	}
	t.settings = func() []grid.Setting { return settings }
	t.variant, err = s.identifyAs(settings, stored.solved)
	return t, err
}

// recognise finds the stored keys of variants. A key covers the build and every
// default, so another build gives the same variant another one. The plan may be nil.
func (s *study) recognise(stored []storedVariant, p *plan) {
	storedKeys := map[string]string{}
	planned := map[string]bool{}
	for v := range p.variants {
		planned[v.Key] = true
	}
	for _, old := range stored {
		key := old.key
		if !planned[key] {
			t, err := s.revive(old)
			if err != nil {
				continue // no study of this build can ask for it
			}
			key = t.Key
		}
		storedKeys[key] = cmp.Or(storedKeys[key], old.key)
	}
	s.storedKeys = storedKeys
	for v := range p.variants {
		v.Key = cmp.Or(storedKeys[v.Key], v.Key)
	}
}

// sampleSize is how many stored runs a new build must repeat.
const sampleSize = 16

// acceptBuild adds the study's build to the folder's, if it repeats a sample of the runs.
func (s *study) acceptBuild(ctx context.Context, stored []storedVariant, runs *journal.Journal) error {
	own := s.build()
	err := s.checkDecisive()
	if err != nil || s.buildIndex(own.ID) >= 0 {
		return err
	}
	sample, originals := s.drawSample(stored, runs)
	latest := s.manifest.Builds[len(s.manifest.Builds)-1]
	if len(sample) == 0 && s.isShard {
		return input.Errorf("the sweep in %s began with another build, and has no run yet by which to compare this one. What differs:\n  %s\n"+
			"Give all shards one build; to change it, start the sweep with no --shard", s.dir, listSome(latest.differences(own)))
	}
	log := s.options.Host.Logger
	if len(sample) > 0 {
		log.Info("another build made this folder's runs; repeating a sample to compare", "runs", len(sample))
	}
	changes, recounts := make([]string, len(sample)), make([]map[string]float64, len(sample))
	err = s.each(ctx, len(sample), func(ctx context.Context, plugin *host.Plugin, i int) (bool, error) {
		entry, err := s.attempt(ctx, plugin, sample[i])
		if err != nil {
			return false, err
		}
		recounts[i] = s.recounted(originals[i], entry)
		if change := resultChange(originals[i], entry, recounts[i]); change != "" {
			changes[i] = describeRun(entry) + ": " + change
		}
		return entry.Status == OK, nil
	})
	if err != nil {
		return err
	}
	changes = slices.DeleteFunc(changes, func(change string) bool { return change == "" })
	if len(changes) > 0 {
		return s.refuseBuild(latest, len(sample), changes)
	}
	if len(sample) > 0 {
		log.Info("the results agree, so the folder's runs are kept")
	}
	own.Repeated = len(sample)
	for _, shares := range recounts {
		own.noteRecounted(shares)
	}
	s.manifest.Builds = append(s.manifest.Builds, own)
	return nil
}

func (s *study) refuseBuild(earlier BuildRecord, repeated int, changes []string) error {
	return input.Errorf("%s holds the runs of another build, and this one gives other results. What differs in the build:\n  %s\n"+
		"Of %s repeated, %d changed:\n  %s\nAdd --redo to set the folder's runs aside and do them all with this build, or choose another folder",
		s.dir, listSome(earlier.differences(s.build())), terminal.Count(repeated, "run"), len(changes), listSome(changes))
}

func describeRun(entry *journal.Entry) string {
	return fmt.Sprintf("%s, replication %d", cmp.Or(strings.Join(entry.Set, " "), "the config"), entry.Replication)
}

// drawSample picks stored runs evenly, the first and the last among them.
func (s *study) drawSample(stored []storedVariant, runs *journal.Journal) (sample []task, originals []*Run) {
	place := map[string]int{}
	for i, v := range stored {
		place[v.key] = i + 1
	}
	all := slices.DeleteFunc(runs.All(), func(run *Run) bool { return place[run.Key] == 0 })
	slices.SortFunc(all, func(a, b *Run) int { return cmp.Or(place[a.Key]-place[b.Key], a.Replication-b.Replication) })
	size := min(len(all), sampleSize)
	for i := range size {
		run := all[i*(len(all)-1)/max(size-1, 1)]
		t, err := s.revive(stored[place[run.Key]-1])
		if err == nil {
			t.replication = run.Replication
			sample, originals = append(sample, t), append(originals, run)
		}
	}
	return sample, originals
}

// rounding is the share by which two results may differ and be the same.
const rounding = 1e-12

// resultChange words how a repeated run differs from the stored one, and is empty
// if it does not. A metric that only the new build reports is no change, nor is a recounted one.
func resultChange(was *Run, is *journal.Entry, recounted map[string]float64) string {
	const listed = 4
	if is.Status != OK {
		return "it now fails: " + is.Reason
	}
	var changes []string
	for _, name := range was.MetricNames() {
		before := was.Metric(name)
		if now, present := is.Metrics[name]; !present {
			changes = append(changes, name+" is gone")
		} else if math.Abs(now-before) > rounding*math.Abs(before) && recounted[name] == 0 {
			changes = append(changes, fmt.Sprintf("%s was %s, and is %s", name, number(before), number(now)))
		}
	}
	if more := len(changes) - listed; more > 0 {
		changes = append(changes[:listed], terminal.Count(more, "more metric"))
	}
	if was.StopReason != is.StopReason {
		changes = append(changes, fmt.Sprintf("the stop reason was %s, and is %s", was.StopReason, is.StopReason))
	}
	if was.Fingerprint != is.Fingerprint {
		changes = append(changes, "the fingerprint differs")
	}
	return strings.Join(changes, "; ")
}

func (b BuildRecord) differences(now BuildRecord) (found []string) {
	if b.Plugin.SHA256 != now.Plugin.SHA256 {
		found = append(found, fmt.Sprintf("the plugin's build, %s: its SHA-256 was %.12s, and is %.12s", now.Plugin.Path, b.Plugin.SHA256, now.Plugin.SHA256))
	}
	if b.SimSim != now.SimSim || b.Kernel != now.Kernel {
		found = append(found, fmt.Sprintf("SimSim was %s with kernel %s, and is %s with kernel %s", b.SimSim, b.Kernel, now.SimSim, now.Kernel))
	}
	known := slices.Collect(maps.Values(b.Parts))
	for _, path := range slices.Sorted(maps.Keys(now.Parts)) {
		if path != now.Plugin.Path && !slices.Contains(known, now.Parts[path]) {
			found = append(found, "the content of "+path)
		}
	}
	if found == nil {
		return []string{"the set of its source files and network plugins"}
	}
	return found
}
