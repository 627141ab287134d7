package journal

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Status is how a run ended.
type Status string

// The statuses. No journal holds Missing.
const (
	OK       Status = "ok"
	Failed   Status = "failed"
	TimedOut Status = "timeout"
	Missing  Status = "missing"
)

// Solved is the stop reason of a solver's answer.
const Solved = "solved"

// ID names a run.
type ID struct {
	// Key is a hash of all that decides the run, but for its replication.
	Key         string `json:"key"`
	Replication int    `json:"replication"`
}

// Outcome is a run but for its numbers.
type Outcome struct {
	ID
	Seed   uint64 `json:"seed"`
	Status Status `json:"status"`
	// Reason says why the run failed, and Refused that its config was to blame.
	Reason      string `json:"reason,omitempty"`
	Refused     bool   `json:"refused,omitempty"`
	StopReason  string `json:"stop_reason,omitempty"`
	Fingerprint string `json:"fingerprint,omitempty"`
	// Busiest is the processor with the highest utilisation.
	Busiest  string   `json:"busiest,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Build is the ID of the build that did the run. The first release left it out.
	Build string `json:"build,omitempty"`
}

// Origin is how the runs under a key came about.
type Origin struct {
	// Set has the overrides of the folder's config, as arguments of --set.
	Set    []string
	Solved bool
	Build  string
}

// Details are the parts of a run that are too large to hold for all runs.
type Details struct {
	Series []wire.Series `json:"series,omitempty"`
	Views  []wire.View   `json:"views,omitempty"`
}

// Entry is a line of the journal.
type Entry struct {
	Outcome
	Set     []string           `json:"set,omitempty"`
	Metrics map[string]float64 `json:"metrics,omitempty"`
	// Details holds a Details, which is parsed only on demand.
	Details json.RawMessage `json:"details,omitempty"`
}

// Run is an Entry in little memory.
type Run struct {
	Outcome
	layout  *layout
	values  []float64
	details place
}

// layout is the names of metrics, which many runs share.
type layout struct {
	names []string
	index map[string]int
}

type place struct {
	path   string
	offset int64
	length int
}

// Metric is the run's value of that name, or NaN.
func (r *Run) Metric(name string) float64 {
	if r.layout != nil {
		if i, ok := r.layout.index[name]; ok {
			return r.values[i]
		}
	}
	return math.NaN()
}

// MetricNames lists the run's metrics in order. The caller must not change the list.
func (r *Run) MetricNames() []string {
	if r.layout == nil {
		return nil
	}
	return r.layout.names
}

// Details reads the run's curves and views from the disk.
func (r *Run) Details() (details Details, err error) {
	if r.details.length == 0 {
		return details, nil
	}
	file, err := os.Open(r.details.path)
	if err != nil {
		return details, err
	}
	defer file.Close()
	line := make([]byte, r.details.length)
	if _, err := file.ReadAt(line, r.details.offset); err != nil {
		return details, err
	}
	entry, err := decode(line)
	if err != nil {
		return details, fmt.Errorf("%s: %w", r.details.path, err)
	}
	return details, json.Unmarshal(entry.Details, &details)
}

func (j *Journal) pack(metrics map[string]float64) (*layout, []float64) {
	const remembered = 32
	values := make([]float64, len(metrics))
	for _, l := range j.layouts {
		if l.fill(values, metrics) {
			return l, values
		}
	}
	l := &layout{slices.Sorted(maps.Keys(metrics)), map[string]int{}}
	for i, name := range l.names {
		l.index[name] = i
	}
	l.fill(values, metrics)
	j.layouts = slices.Insert(j.layouts[:min(len(j.layouts), remembered)], 0, l)
	return l, values
}

func (l *layout) fill(values []float64, metrics map[string]float64) (fits bool) {
	if len(l.names) != len(metrics) {
		return false
	}
	for i, name := range l.names {
		values[i], fits = metrics[name]
		if !fits {
			return false
		}
	}
	return true
}

const (
	version    = 1
	lineOpener = `{"version":`
	runOpener  = `,"run":`
)

var (
	errDamaged = errors.New("a line is damaged")
	errNewer   = errors.New("a newer SimSim wrote this journal; install that")
)

// frame makes a line of JSON whose checksum shows any damage to the run.
func frame(run []byte) []byte {
	return fmt.Appendf(nil, "%s%d,\"crc\":%d%s%s}\n", lineOpener, version, crc32.ChecksumIEEE(run), runOpener, run)
}

func decode(line []byte) (*Entry, error) {
	line = bytes.TrimRight(line, "\r\n")
	head, rest, _ := bytes.Cut(line, []byte(runOpener))
	run := bytes.TrimSuffix(rest, []byte("}"))
	written, checksum, _ := bytes.Cut(bytes.TrimPrefix(head, []byte(lineOpener)), []byte(`,"crc":`))
	number, err := strconv.Atoi(string(written))
	entry := new(Entry)
	switch {
	case err != nil || string(checksum) != strconv.FormatUint(uint64(crc32.ChecksumIEEE(run)), 10):
		return nil, errDamaged
	case number > version:
		return nil, errNewer
	case json.Unmarshal(run, entry) != nil:
		return nil, errDamaged
	}
	return entry, nil
}
