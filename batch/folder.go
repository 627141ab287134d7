package batch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/simsim-go/simsim/batch/internal/journal"
	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

const (
	folderVersion = 1

	manifestFile = "manifest.json"
	configFile   = "sweep.config.json"
	planFile     = "sweep.plan.json"
	journalDir   = "journal"
	earlierDir   = "earlier"
	lockFile     = ".lock"
)

// readVersioned reads one of a folder's JSON files.
func readVersioned[T any](path string) (*T, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var head struct{ Version int }
	content := new(T)
	err = json.Unmarshal(data, &head)
	if err == nil && head.Version > folderVersion {
		return nil, input.AtLine(path, 0, "has format version %d, and this SimSim reads up to %d; install a newer one", head.Version, folderVersion)
	}
	if err != nil || head.Version < 1 || json.Unmarshal(data, content) != nil {
		return nil, damaged(path)
	}
	return content, nil
}

func damaged(path string) error {
	return input.AtLine(path, 0, "is damaged, or not SimSim's; if it was SimSim's, remove it and repeat the sweep, which keeps the finished runs")
}

// update leaves a file alone if it is right, which spares a shared file system
// the same write from every shard.
func update(path string, data []byte) error {
	if present, err := os.ReadFile(path); err == nil && bytes.Equal(present, data) {
		return nil
	}
	return outdir.Replace(path, outdir.Bytes(data))
}

func indented[T any](content T) []byte {
	data, _ := json.MarshalIndent(content, "", "  ") // our own types always encode
	return append(data, '\n')
}

// enter makes dir this study's, or says how the study that has it differs, and
// opens its journal, in which failed runs count as missing. A search has no plan.
func (s *study) enter(ctx context.Context, dir, label string, p *plan) (*journal.Journal, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	earlier, earlierPlan, err := s.claim(dir, p)
	if err != nil {
		return nil, err
	}
	s.dir = dir
	s.inputs.Pin(dir, earlier.inputs())
	runs, err := journal.Open(filepath.Join(dir, journalDir), label)
	if err != nil {
		return nil, err
	}
	runs.ForgetFailures()
	s.manifest.Builds = earlier.builds()
	if runs.Len() == 0 && !s.isShard && s.buildIndex(s.build().ID) < 0 {
		// With no run to compare, the new build takes the folder over, under keys of its own.
		s.manifest.Builds, earlierPlan = []BuildRecord{s.build()}, nil
	}
	if p != nil {
		s.decisive = p.decisiveMetrics()
	}
	stored := s.storedVariants(earlierPlan, runs)
	if err := s.acceptBuild(ctx, stored, runs); err != nil {
		return nil, err
	}
	s.recognise(stored, p)
	s.manifest.Metrics, s.manifest.Legend = earlier.Metrics, earlier.Legend
	if p != nil && (earlier.Metrics == nil || earlier.Plugin != s.manifest.Plugin) {
		s.manifest.Metrics = s.listMetrics(ctx)
	}
	if p != nil && (earlier.Legend == nil || earlier.Plugin != s.manifest.Plugin) {
		s.explain(ctx, p)
	}
	if err := s.save(); err != nil {
		return nil, err
	}
	if p == nil {
		return runs, nil
	}
	return runs, p.save(dir)
}

// claim returns what dir holds, which is this experiment. The plan may be nil.
func (s *study) claim(dir string, p *plan) (*Manifest, *plan, error) {
	now := s.describe()
	now.Builds, now.Kept = []BuildRecord{s.build()}, nil // whichever folder the study was in before
	earlier, err := readManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		err = outdir.Create(filepath.Join(dir, manifestFile), indented(now))
		if err == nil || errors.Is(err, fs.ErrExist) { // another shard may have come first
			earlier, err = readManifest(dir)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	earlierPlan, err := readPlan(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	differences := append(s.differences(earlier, now), p.losses(earlierPlan)...)
	otherBuild := slices.ContainsFunc(earlier.builds(), func(b BuildRecord) bool { return b.ID != s.build().ID })
	switch {
	case s.options.Redo && (otherBuild || len(differences) > 0):
		if err := s.setAside(dir, earlier); err != nil {
			return nil, nil, err
		}
		return s.claim(dir, p)
	case len(differences) > 0:
		advice := "choose another folder, or add --redo to set these runs aside and start again"
		if earlierPlan != nil {
			advice += ". To go on with the folder's own experiment: simsim sweep " + dir
		}
		return nil, nil, input.Errorf("%s holds the runs of another experiment. What differs:\n  %s\nEither %s", dir, listSome(differences), advice)
	}
	return earlier, earlierPlan, nil
}

// listSome makes indented lines of the first items.
func listSome(items []string) string {
	const listed = 10
	var lines []string
	for _, item := range items[:min(len(items), listed)] {
		lines = append(lines, terminal.Clean(item))
	}
	if more := len(items) - listed; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(lines, "\n  ")
}

// save copies the files that have no copy yet into the folder, and writes its manifest and config.
func (s *study) save() error {
	if err := s.inputs.Keep(s.dir, false); err != nil {
		return err
	}
	if err := s.keepPlugin(); err != nil {
		return err
	}
	s.manifest = *s.describe()
	return s.manifest.save(s.dir)
}

// setAside moves the experiment in dir into a numbered folder below it, which
// simsim report can read. The copies of the inputs stay, and serve both.
func (s *study) setAside(dir string, earlier *Manifest) error {
	var aside string
	for number := 1; aside == "" || exists(filepath.Join(aside, manifestFile)); number++ {
		aside = filepath.Join(dir, earlierDir, strconv.Itoa(number))
	}
	if err := os.MkdirAll(aside, 0o777); err != nil {
		return err
	}
	for _, name := range []string{journalDir, planFile, configFile} {
		err := os.Rename(filepath.Join(dir, name), filepath.Join(aside, name))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	const up = "../../"
	for path, kept := range earlier.Kept {
		earlier.Kept[path] = up + kept
	}
	for i, build := range earlier.Builds {
		if build.Kept != "" {
			earlier.Builds[i].Kept = up + build.Kept
		}
	}
	if err := earlier.save(aside); err != nil {
		return err
	}
	s.options.Host.Logger.Info("the earlier runs are set aside", "folder", aside)
	return os.Remove(filepath.Join(dir, manifestFile))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// lock waits until no other whole sweep or search uses dir. It only saves work
// that would be done twice, so a file system without locks does no harm.
func (s *study) lock(ctx context.Context, dir string) (release func(), err error) {
	if err := makeFolder(dir); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, lockFile))
	release = func() { _ = lock.Close() }
	locked, err := lock.TryLock()
	if err == nil && !locked {
		s.options.Host.Logger.Info("waiting for another sweep or search in this folder", "folder", dir)
		_, _ = lock.TryLockContext(ctx, 100*time.Millisecond)
	}
	if ctx.Err() != nil {
		release()
	}
	return release, ctx.Err()
}

func makeFolder(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		if info, statErr := os.Stat(dir); dir == "" || (statErr == nil && !info.IsDir()) {
			return input.Errorf("%s is no folder to write results in", input.Quote(dir))
		}
		return err
	}
	return nil
}
