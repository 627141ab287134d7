// Package journal keeps finished runs in a folder. Each process appends to a file
// of its own, so none needs a lock, and a torn line harms no other.
package journal

import (
	"bufio"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/simsim-go/simsim/internal/conf/input"
)

const (
	ending       = ".jsonl"
	syncInterval = time.Second
)

// Journal is the runs of all files in a folder. Goroutines may share it.
type Journal struct {
	dir, label string

	mutex   sync.Mutex
	runs    map[ID]*Run
	origins map[string]Origin
	read    map[string]int64 // how far each file is known
	layouts []*layout
	own     *os.File
	synced  time.Time
	broken  error
}

// Open reads the folder, which need not exist. Label goes into the name of this
// process's file, which is made with the first run.
func Open(dir, label string) (*Journal, error) {
	j := &Journal{dir: dir, label: label, runs: map[ID]*Run{}, origins: map[string]Origin{}, read: map[string]int64{}}
	return j, j.Refresh()
}

// Refresh reads what other processes have added.
func (j *Journal) Refresh() error {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	entries, err := os.ReadDir(j.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ending) {
			if err := j.readOn(filepath.Join(j.dir, entry.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}

func (j *Journal) readOn(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err := file.Seek(j.read[path], io.SeekStart); err != nil {
		return err
	}
	for reader := bufio.NewReaderSize(file, 64<<10); ; {
		line, err := reader.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return nil // any rest is torn, or still being written
		} else if err != nil {
			return err
		}
		if entry, err := decode(line); errors.Is(err, errNewer) {
			return input.AtLine(path, 0, "%v", err)
		} else if err == nil {
			j.remember(entry, place{path, j.read[path], len(line)})
		}
		j.read[path] += int64(len(line))
	}
}

// remember keeps a success for good, and of failures the last.
func (j *Journal) remember(entry *Entry, at place) {
	if known := j.runs[entry.ID]; known != nil && known.Status == OK {
		return
	}
	if entry.Build != "" && entry.Status == OK {
		j.origins[entry.Key] = Origin{entry.Set, entry.StopReason == Solved, entry.Build}
	}
	run := &Run{Outcome: entry.Outcome}
	if len(entry.Details) > 0 {
		run.details = at
	}
	run.layout, run.values = j.pack(entry.Metrics)
	j.runs[entry.ID] = run
}

// Find returns a run, or nil.
func (j *Journal) Find(id ID) *Run {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return j.runs[id]
}

// All lists the runs, in no order.
func (j *Journal) All() []*Run {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return slices.Collect(maps.Values(j.runs))
}

// Origins has each key whose runs tell how they came about.
func (j *Journal) Origins() map[string]Origin {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return maps.Clone(j.origins)
}

// ForgetFailures makes the failed runs so far count as missing.
func (j *Journal) ForgetFailures() {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	for id, run := range j.runs {
		if run.Status != OK {
			delete(j.runs, id)
		}
	}
}

// Append writes a run at once. After one error it takes no more.
func (j *Journal) Append(entry *Entry) error {
	payload, err := json.Marshal(entry)
	if err != nil {
		return err
	}
	line := frame(payload)
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.broken != nil {
		return j.broken
	}
	if err := j.write(line); err != nil {
		j.broken = fmt.Errorf("cannot keep a finished run: %w; those before it are safe, and the same command resumes", err)
		return j.broken
	}
	path := j.own.Name()
	j.remember(entry, place{path, j.read[path], len(line)})
	j.read[path] += int64(len(line))
	return nil
}

func (j *Journal) write(line []byte) (err error) {
	if j.own == nil {
		if err := os.MkdirAll(j.dir, 0o777); err != nil {
			return err
		}
		name := fmt.Sprintf("%s-%s-%s%s", time.Now().UTC().Format("20060102T150405.000"), j.label, rand.Text()[:8], ending)
		j.own, err = os.OpenFile(filepath.Join(j.dir, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		j.synced = time.Now()
	}
	if _, err := j.own.Write(line); err != nil || time.Since(j.synced) < syncInterval {
		return err
	}
	j.synced = time.Now()
	return j.own.Sync()
}

// Close flushes this process's file to the disk. The runs can still be read.
func (j *Journal) Close() error {
	if j.own == nil {
		return nil
	}
	return errors.Join(j.own.Sync(), j.own.Close())
}

// Len is the number of runs.
func (j *Journal) Len() int {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return len(j.runs)
}
