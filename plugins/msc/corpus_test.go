package msc_test

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/msc"
	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/plugins/msc/internal/notation"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// entries returns a config's entry for each diagram of a file; a Z.120 document is one.
func entries(path, kind string) (list []string) {
	text, _ := sdk.ReadText(path) // the run reports what cannot be read
	charts, _ := notation.Read(chart.Source{File: path}, text)
	if len(charts) < 2 || kind == "z120" {
		return []string{fmt.Sprintf("file: %q", path)}
	}
	stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	for i := range charts {
		list = append(list, fmt.Sprintf("file: %q, name: %q", path, strings.TrimSuffix(fmt.Sprint(stem, " ", i+1), " 1")))
	}
	return list
}

// The files that are no sequence diagram, or are invalid on purpose, count against the share.
func TestMostPublicChartsRun(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	for kind, share := range map[string]float64{"plantuml": 0.95, "mermaid": 0.95, "mscgen": 0.95, "z120": 0.85} {
		var ran, all float64
		err := filepath.WalkDir(testkit.Corpus(t, "survey/"+kind), func(path string, file fs.DirEntry, err error) error {
			if err != nil || file.IsDir() || file.Name() == "SOURCES.txt" || strings.HasPrefix(file.Name(), "_LICENCE") {
				return err
			}
			for _, entry := range entries(path, kind) {
				_, err := sdktest.Try(msc.Plugin, config("service: 1, charts: [{rate: 1e-4, "+entry+"}]"), "stop.events=200")
				all++
				if err == nil {
					ran++
				} else if strings.Contains(err.Error(), "panic") {
					t.Error(err)
				}
			}
			return nil
		})
		t.Logf("%s: %g of %g", kind, ran, all)
		if err != nil || !(ran >= share*all) {
			t.Errorf("%s: only %g of %g run: %v", kind, ran, all, err)
		}
	}
}
