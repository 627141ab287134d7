package web

import (
	"fmt"
	"slices"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/viz/internal/summary"
)

// reading is a row of the panel of metrics.
type reading struct {
	Name     string `json:"name"`
	Text     string `json:"text"`
	Help     string `json:"help"`
	Headline bool   `json:"headline"`
	// Spread words the percentiles of the quantity whose mean this is.
	Spread []string `json:"spread,omitempty"`
}

// readings has the headlines first, and then each quantity in one row.
func readings(r *host.Result) (rows []reading) {
	headlines, spreads := summary.Headlines(r), map[string][]string{}
	names := slices.Clone(headlines)
	distributions := summary.Distributions(r)
	for _, cells := range distributions.Rows {
		mean := cells[0] + ".mean"
		names = append(names, mean)
		for i, column := range distributions.Columns {
			if i > 1 && cells[i] != "-" {
				spreads[mean] = append(spreads[mean], fmt.Sprintf("%s %s", column, cells[i]))
			}
		}
	}
	names = append(names, wire.Makespan)
	for _, row := range summary.Others(r) {
		names = append(names, row[0])
	}
	listed := map[string]bool{}
	for _, name := range names {
		if !listed[name] {
			listed[name] = true
			rows = append(rows, reading{name, summary.Value(r, name), r.Legend.Help(name), slices.Contains(headlines, name), spreads[name]})
		}
	}
	if b := r.Bottleneck; b != nil {
		rows = slices.Insert(rows, len(headlines), reading{Name: "busiest: " + b.Name, Text: units.Brief(b.Utilisation, units.Share)})
	}
	return rows
}
