package batch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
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
	"github.com/simsim-go/simsim/internal/conf/tree"
)

const (
	folderVersion = 1

	manifestFile = "manifest.json"
	configFile   = "sweep.config.json"
	planFile     = "sweep.plan.json"
	journalDir   = "journal"
	lockFile     = ".lock"
)

// Manifest says what the runs in a folder came from.
type Manifest struct {
	// Version is that of the folder's format.
	Version int    `json:"version"`
	SimSim  string `json:"simsim"`
	Kernel  string `json:"kernel"`
	Plugin  Build  `json:"plugin"`
	// Source is the config's file, and Config its setup with all defaults.
	Source string     `json:"source"`
	Config *tree.Node `json:"config"`
	// Inputs has the SHA-256 of each file that the config names.
	Inputs map[string]string `json:"inputs"`
}

// Build identifies a plugin's executable.
type Build struct {
	Name   string `json:"name"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// readVersioned reads one of a folder's JSON files.
func readVersioned[T any](path string) (*T, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var head struct{ Version int }
	content := new(T)
	switch err := json.Unmarshal(data, &head); {
	case err == nil && head.Version > folderVersion:
		return nil, input.AtLine(path, 0, "has format version %d, and this SimSim reads up to %d; install a newer one", head.Version, folderVersion)
	case err != nil || head.Version < 1 || json.Unmarshal(data, content) != nil:
		return nil, damaged(path)
	}
	return content, nil
}

func damaged(path string) error {
	return input.AtLine(path, 0, "is damaged, or not SimSim's; if it was SimSim's, remove it and repeat the sweep, which keeps the finished runs")
}

func readManifest(dir string) (*Manifest, error) {
	path := filepath.Join(dir, manifestFile)
	m, err := readVersioned[Manifest](path)
	if err == nil && (m.Config == nil || m.Plugin.SHA256 == "") {
		return nil, damaged(path)
	}
	return m, err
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

// claim makes dir this study's, or says how the study that has it differs.
func (s *study) claim(dir string) error {
	earlier, err := readManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		if err = outdir.Create(filepath.Join(dir, manifestFile), indented(s.manifest)); err == nil {
			earlier = &s.manifest
		} else if errors.Is(err, fs.ErrExist) {
			earlier, err = readManifest(dir)
		}
	}
	if err != nil {
		return err
	}
	if differences := earlier.differences(&s.manifest); len(differences) > 0 {
		return foreign(dir, differences)
	}
	merged := s.manifest
	merged.Inputs = map[string]string{}
	maps.Copy(merged.Inputs, earlier.Inputs)
	maps.Copy(merged.Inputs, s.manifest.Inputs)
	if err := update(filepath.Join(dir, manifestFile), indented(merged)); err != nil {
		return err
	}
	return update(filepath.Join(dir, configFile), indented(s.snapshot()))
}

func foreign(dir string, differences []string) error {
	const listed = 10
	if more := len(differences) - listed; more > 0 {
		differences = append(differences[:listed], fmt.Sprintf("and %d more", more))
	}
	return input.Errorf("%s holds the runs of another experiment; choose another folder, or remove this one. What differs:\n  %s",
		dir, strings.Join(differences, "\n  "))
}

func (m *Manifest) differences(now *Manifest) []string {
	if m.Plugin.Name != now.Plugin.Name {
		return []string{fmt.Sprintf("the plugin was %s, and is %s", input.Quote(m.Plugin.Name), input.Quote(now.Plugin.Name))}
	}
	var found []string
	if m.Plugin.SHA256 != now.Plugin.SHA256 {
		found = append(found, fmt.Sprintf("the plugin's build, %s: its SHA-256 was %.12s, and is %.12s", now.Plugin.Path, m.Plugin.SHA256, now.Plugin.SHA256))
	}
	if m.Kernel != now.Kernel {
		found = append(found, fmt.Sprintf("the kernel's version was %s, and is %s", m.Kernel, now.Kernel))
	}
	for _, file := range slices.Sorted(maps.Keys(now.Inputs)) {
		if checksum, known := m.Inputs[file]; known && checksum != now.Inputs[file] {
			found = append(found, "the content of "+file)
		}
	}
	return append(found, differences("", byContent(without(m.Config, "limits"), m.Inputs), byContent(without(now.Config, "limits"), now.Inputs))...)
}

func differences(path string, was, is *tree.Node) []string {
	var found []string
	switch {
	case was != nil && is != nil && was.Kind == tree.Map && is.Kind == tree.Map:
		for _, field := range was.Fields {
			found = append(found, differences(input.Join(path, field.Key), field.Value, is.Field(field.Key))...)
		}
		for _, field := range is.Fields {
			if was.Field(field.Key) == nil {
				found = append(found, differences(input.Join(path, field.Key), nil, field.Value)...)
			}
		}
	case was != nil && is != nil && len(was.Items) > 0 && len(was.Items) == len(is.Items):
		for i := range was.Items {
			found = append(found, differences(path+"["+strconv.Itoa(i)+"]", was.Items[i], is.Items[i])...)
		}
	case word(was) != word(is):
		found = append(found, fmt.Sprintf("%s was %.100s, and is %.100s", path, word(was), word(is)))
	}
	return found
}

func word(n *tree.Node) string {
	if n == nil {
		return "absent"
	}
	text, _ := n.MarshalJSON() // never fails
	return string(text)
}

// occupy claims dir once no other whole sweep or search uses it. The lock only saves
// work that would be done twice, so a file system without locks does no harm.
func (s *study) occupy(ctx context.Context, dir string) (release func(), err error) {
	if err := makeFolder(dir); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, lockFile))
	if locked, err := lock.TryLock(); err == nil && !locked {
		s.options.Host.Logger.Info("waiting for another sweep or search in this folder", "folder", dir)
		_, _ = lock.TryLockContext(ctx, 100*time.Millisecond)
	}
	if err = ctx.Err(); err == nil {
		err = s.claim(dir)
	}
	if release = func() { _ = lock.Close() }; err != nil {
		release()
	}
	return release, err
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

// resume opens the folder's journal, in which failed runs count as missing.
func resume(dir, label string) (*journal.Journal, error) {
	runs, err := journal.Open(filepath.Join(dir, journalDir), label)
	runs.ForgetFailures()
	return runs, err
}
