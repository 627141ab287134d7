package msc_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/simsim-go/simsim/plugins/msc"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// config puts a model on a free network.
func config(model string) string {
	return "{hardware: {network: {startup: 0}}, model: {" + model + "}}"
}

// batches makes a run of that many times 5000 requests.
func batches(n string) string { return "model.analysis={relative_error: 0, max_batches: " + n + "}" }

func solve(t *testing.T, config string, settings ...string) sdk.Solution {
	t.Helper()
	solution, err := sdktest.Solve(msc.Plugin, config, settings...)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

func near(t *testing.T, metrics map[string]float64, name string, want, tolerance float64) {
	t.Helper()
	if got, known := metrics[name]; !known || !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %g, want %g within %g%%", name, got, want, 100*tolerance)
	}
}

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}
