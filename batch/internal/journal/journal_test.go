package journal

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/simsim-go/simsim/internal/conf/input"
)

func entry(replication int, status Status, x float64) *Entry {
	return &Entry{Outcome: Outcome{ID: ID{"k", replication}, Status: status}, Metrics: map[string]float64{"x": x}}
}

func written(t testing.TB, dir string, entries ...*Entry) []byte {
	j, err := Open(dir, "test")
	for _, e := range entries {
		if err == nil {
			err = j.Append(e)
		}
	}
	if err != nil || j.Close() != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(j.own.Name())
	return data
}

func opened(t *testing.T, dir string, data []byte) (*Journal, error) {
	path := filepath.Join(dir, "only"+ending)
	_ = os.Remove(path) // some file systems wait for the disk when a file is overwritten
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	return Open(dir, "test")
}

func TestACutAnywhereKeepsTheWholeLinesAndTheRestIsReadLater(t *testing.T) {
	data, dir := written(t, t.TempDir(), entry(0, OK, 0.1), entry(1, OK, 1.0/3)), t.TempDir()
	for length := range data {
		j, err := opened(t, dir, data[:length])
		if err != nil || j.Len() != bytes.Count(data[:length], []byte("\n")) {
			t.Fatalf("cut at %d: %d runs, %v", length, j.Len(), err)
		}
		if _, err := opened(t, dir, data); err != nil || j.Refresh() != nil || j.Find(ID{"k", 1}).Metric("x") != 1.0/3 {
			t.Fatalf("cut at %d: the rest is lost", length)
		}
	}
}

func TestADamagedLineIsNeverMisreadAndHarmsNoOther(t *testing.T) {
	data, dir := written(t, t.TempDir(), entry(0, OK, 1234), entry(1, OK, 5)), t.TempDir()
	for at := range bytes.IndexByte(data, '\n') {
		damaged := bytes.Clone(data)
		damaged[at] ^= 1
		j, err := opened(t, dir, damaged)
		if first := j.Find(ID{"k", 0}); err != nil || j.Find(ID{"k", 1}) == nil || (first != nil && first.Metric("x") != 1234) {
			t.Fatalf("byte %d: %+v, %v", at, first, err)
		}
	}
	if _, err := opened(t, dir, bytes.Replace(data, []byte(`"version":1`), []byte(`"version":2`), 1)); !input.Is(err) {
		t.Errorf("a newer format gives %v", err)
	}
}

func TestASuccessOutlastsFailuresInAnyFile(t *testing.T) {
	dir := t.TempDir()
	written(t, dir, entry(0, Failed, 0), entry(1, OK, 1), entry(2, TimedOut, 0))
	written(t, dir, entry(0, OK, 2), entry(1, Failed, 0))
	j, err := Open(dir, "test")
	if err != nil || j.Find(ID{"k", 0}).Metric("x") != 2 || j.Find(ID{"k", 1}).Status != OK || j.Find(ID{"k", 2}).Status != TimedOut {
		t.Fatalf("%+v, %v", j.runs, err)
	}
	if j.ForgetFailures(); j.Len() != 2 {
		t.Errorf("%d runs are left", j.Len())
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(written(f, f.TempDir(), entry(0, OK, 1)))
	f.Add([]byte(`{"key":"k","metrics":{"a":1},"details":{}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, line := range [][]byte{data, frame(data)} {
			if e, err := decode(line); (e == nil) == (err == nil) {
				t.Errorf("%v and %v", e, err)
			}
		}
	})
}
