package batch

import (
	"sync"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// MaxRuns is the most that a sweep may start with.
const MaxRuns = 1_000_000

type sweepSection struct {
	grid.Spec
	Replications *tree.Node `default:"1" help:"runs of each point: a number, or {precision, min, max, metric}"`
	Confidence   float64    `default:"0.95" min:"0.5" below:"1" help:"confidence level of all intervals"`
	Metric       string     `help:"what gain, winner and the first plots are about; by default makespan, and the model's headlines for the plots"`
	Best         string     `default:"lowest" choices:"lowest,highest" help:"which end of that metric is good"`
	Baseline     *tree.Node `help:"overrides that make the run to compare each point with, as a map from paths to values"`
	Winner       string     `help:"an axis, by its path or name, along which to find the best value"`
	Plot         []string   `help:"further metrics to plot as files; * stands for any text"`
	Scale        string     `default:"auto" choices:"auto,linear,log" help:"of the metrics in plots; auto is log where the values span decades"`
	Surface      bool       `default:"false" help:"draw each heat map also as a surface"`
	Solve        bool       `default:"false" help:"use the plugin's analytic solver instead of simulating"`
}

// replications is how many runs a point gets: the least number from Min to Max
// at which the interval is narrow enough.
type replications struct {
	Precision float64 `json:"precision,omitempty" required:"true" above:"0" help:"greatest half-width of the interval, as a share of the mean"`
	Min       int     `json:"min" default:"3" min:"2" max:"1000000" help:"least number of runs"`
	Max       int     `json:"max" default:"100" min:"2" max:"1000000" help:"greatest number of runs"`
	Metric    string  `json:"metric,omitempty" help:"whose interval counts; by default the sweep's metric"`
}

var (
	sweepSchema        = sync.OnceValue(schema.MustFor[sweepSection])
	replicationsSchema = sync.OnceValue(schema.MustFor[replications])
	countSchema        = &schema.Schema{Type: schema.Integer, Min: new(1.0), Max: new(float64(MaxRuns))}
)

// Schemas describes the config's sections sweep, goals and search, each under
// its Key. It is for SimSim's own tools.
func Schemas() []*schema.Schema {
	sections := []*schema.Schema{new(*sweepSchema()), new(*goalsSchema), new(*searchSchema())}
	for i, key := range []string{"sweep", "goals", "search"} {
		sections[i].Key, sections[i].Help, sections[i].Optional = key, config.Schema(nil).Field(key).Help, true
	}
	return sections
}

// Grid lists the points of a config's sweep section, given its plugin's
// parameters. It is for SimSim's own tools.
func Grid(cfg *config.Config, parameters *schema.Schema) (*grid.Grid, error) {
	section, err := readSection[sweepSection](cfg, sweepSchema(), "sweep")
	if err != nil {
		return nil, err
	}
	return grid.NewSpace(cfg, parameters).Grid(section.Spec)
}

func readSection[T any](cfg *config.Config, s *schema.Schema, key string) (section T, err error) {
	node := cfg.Root().Field(key)
	if node == nil || node.Kind == tree.Null {
		page := map[string]string{"sweep": "sweeps", "search": "planning"}[key]
		return section, input.AtLine(cfg.Path(), 0, "the config has no %s section; docs/%s.md shows how to write one", key, page)
	}
	return schema.Read[T](s, node, key, node.Pos)
}

func readCount(n *tree.Node, key string) (int, error) {
	if n == nil {
		return 1, nil
	}
	return schema.Read[int](countSchema, n, key, n.Pos)
}

func readReplications(n *tree.Node) (replications, error) {
	const key = "sweep.replications"
	if n == nil || n.Kind != tree.Map {
		count, err := readCount(n, key)
		return replications{Min: count, Max: count}, err
	}
	r, err := schema.Read[replications](replicationsSchema(), n, key, n.Pos)
	if err == nil && r.Min > r.Max {
		err = n.Pos.Errorf(key, "min, %d, is above max, %d", r.Min, r.Max)
	}
	return r, err
}
