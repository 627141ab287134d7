package accuracy

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// fitSection is the fit section of a config.
type fitSection struct {
	Parameters []fitParameter `help:"what to fit, besides those given by --fit"`
	Metrics    []string       `help:"the measured columns that count; the makespan if there is one, else all"`
	Holdout    float64        `default:"0.25" above:"0" below:"1" help:"share of the points that are left out of the fit, to judge it"`
	Trials     int            `default:"600" min:"10" max:"1000000" help:"most sets of values to try; each runs every point"`
	Anchor     float64        `default:"0" min:"0" max:"100" help:"holds parameters near the config's values where the points are few: doubling one counts as much as this relative error at one point"`
}

type fitParameter struct {
	Path string     `required:"true" help:"a config path, as for --set, of a number that is not negative"`
	Min  *tree.Node `help:"least value to try"`
	Max  *tree.Node `help:"greatest value to try"`
}

// FitSchema describes the fit section.
var FitSchema = sync.OnceValue(func() *schema.Schema {
	s := schema.MustFor[fitSection]()
	s.Key, s.Optional, s.Help = "fit", true, config.Schema(nil).Field("fit").Help
	return s
})

// Fit is parameters fitted to measurements.
type Fit struct {
	Parameters []Fitted `json:"parameters"`
	// FitError and HoldoutError are root mean squares of relative errors.
	FitError     float64    `json:"fit_error"`
	HoldoutError float64    `json:"holdout_error"`
	Points       []FitPoint `json:"points"`
	Trials       int        `json:"trials"`
	Warnings     []string   `json:"warnings,omitempty"`
}

// Apply returns a config with the fitted values.
func (f *Fit) Apply(cfg *config.Config, format func(float64) string) (_ *config.Config, err error) {
	for _, p := range f.Parameters {
		cfg, err = cfg.With(p.Path, format(p.Value))
		if err != nil {
			return nil, err
		}
	}
	return cfg, nil
}

// Fitted is one parameter.
type Fitted struct {
	Path  string  `json:"path"`
	Start float64 `json:"start"`
	Value float64 `json:"value"`

	low, high float64
	whole     bool
}

// FitPoint is a measured metric, as the mean of its rows, beside the fitted model's.
type FitPoint struct {
	Settings  string  `json:"settings"`
	Metric    string  `json:"metric"`
	Measured  float64 `json:"measured"`
	Predicted float64 `json:"predicted"`
	Error     float64 `json:"error"`
	HeldOut   bool    `json:"held_out"`
}

type fitter struct {
	ctx     context.Context
	plugin  *host.Plugin
	file    string
	metrics []string
	used    []*observation
	anchor  float64
	Fit
}

// FitConfig fits the parameters at paths, and those of the config's fit section,
// to the measurements in a file.
func FitConfig(ctx context.Context, plugin *host.Plugin, cfg *config.Config, file string, paths []string) (*Fit, error) {
	section, err := schema.Read[fitSection](FitSchema(), cmp.Or(cfg.Root().Field("fit"), &tree.Node{Kind: tree.Map}), "fit", cfg.Root().Pos)
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		section.Parameters = append(section.Parameters, fitParameter{Path: path})
	}
	f := &fitter{ctx: ctx, plugin: plugin, file: file, anchor: section.Anchor}
	if err := f.readParameters(cfg, section.Parameters); err != nil {
		return nil, cfg.Locate(err)
	}
	all, metrics, err := readObservations(file, cfg, section.Metrics)
	if err != nil {
		return nil, err
	}
	var held []*observation
	f.metrics = metrics
	f.used, held = holdOut(all, section.Holdout)
	if len(f.used)*len(metrics) < len(f.Parameters) && f.anchor == 0 || len(f.used) == 0 || len(held) == 0 {
		return nil, input.AtLine(file, 0, "%d different points are too few to fit %d parameters and leave some out", len(all), len(f.Parameters))
	}
	if err := f.search(section.Trials); err != nil {
		return nil, err
	}
	for _, part := range []struct {
		points  []*observation
		heldOut bool
		rms     *float64
	}{{f.used, false, &f.FitError}, {held, true, &f.HoldoutError}} {
		points, err := f.compare(part.points)
		if err != nil {
			return nil, err
		}
		for i := range points {
			points[i].HeldOut = part.heldOut
		}
		*part.rms, f.Points = rootMeanSquare(points), append(f.Points, points...)
	}
	return &f.Fit, nil
}

// holdOut spreads the left-out points over the file by the golden ratio, since every
// k-th row of a grid would be one whole column of it.
func holdOut(all []*observation, share float64) (used, held []*observation) {
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	key := func(i int) float64 { return math.Mod(float64(i+1)*math.Phi, 1) }
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
	left := order[:min(len(all), max(1, int(math.Round(share*float64(len(all))))))]
	slices.Sort(left)
	for i, o := range all {
		if _, out := slices.BinarySearch(left, i); out {
			held = append(held, o)
		} else {
			used = append(used, o)
		}
	}
	return used, held
}

func (f *fitter) readParameters(cfg *config.Config, parameters []fitParameter) error {
	if len(parameters) == 0 {
		return input.Errorf("say what to fit, by --fit PATH or under fit.parameters")
	}
	model := f.plugin.Description().Parameters
	setup, err := cfg.Setup(model)
	if err != nil {
		return err
	}
	for _, p := range parameters {
		described, err := config.Schema(model).At(p.Path)
		if err != nil {
			return input.AtPath("fit.parameters", "%v", err)
		}
		if !slices.Contains([]schema.Type{schema.Number, schema.Integer, schema.Distribution, schema.Raw}, described.Type) {
			return input.AtPath(p.Path, "only a number can be fitted, and this is %s", described.Allowed())
		}
		if slices.ContainsFunc(f.Parameters, func(other Fitted) bool { return other.Path == p.Path }) {
			continue
		}
		fitted := Fitted{Path: p.Path, whole: described.Type == schema.Integer}
		fitted.low, fitted.high = max(0, *cmp.Or(described.Min, described.Above, new(0.0))), *cmp.Or(described.Max, described.Below, new(1e15))
		present, found := setup.Find(p.Path)
		if _, args, isCall := tree.SplitCall(present.Text); isCall && found {
			return input.AtPath(p.Path, "this is a distribution; name one of its %d arguments, as in %s[0]", len(args), p.Path)
		} else if steps, _ := tree.SplitPath(p.Path); isCall {
			index, _ := strconv.Atoi(steps[len(steps)-1])
			present, found = &tree.Node{Text: args[min(max(index, 0), len(args)-1)]}, true
		}
		if found {
			fitted.Start, _ = units.Parse(present.Text, units.Time, units.Bytes) // it has been checked
		}
		for _, bound := range []struct {
			given  *tree.Node
			target *float64
		}{{p.Min, &fitted.low}, {p.Max, &fitted.high}} {
			if bound.given == nil {
				continue
			}
			*bound.target, err = units.Parse(bound.given.Text, described.Unit)
			if err != nil {
				return bound.given.Pos.Errorf("fit.parameters", "%v", err)
			}
		}
		if fitted.low < 0 || fitted.low >= fitted.high {
			return input.AtPath("fit.parameters", "the bounds of %s must rise, from 0 or more", p.Path)
		}
		f.Parameters = append(f.Parameters, fitted)
	}
	return nil
}

// take sets the values from their logarithms, within their bounds.
func (f *fitter) take(logs []float64) {
	for i := range f.Parameters {
		p := &f.Parameters[i]
		p.Value = min(max(math.Exp(logs[i]), p.low), p.high)
		if p.whole {
			p.Value = math.Round(p.Value)
		}
	}
}

func (f *fitter) compare(observations []*observation) (points []FitPoint, err error) {
	for _, o := range observations {
		cfg, err := f.Apply(o.config, units.Format)
		if err != nil {
			return nil, err
		}
		result, err := f.plugin.Run(f.ctx, cfg)
		if err != nil {
			return nil, err
		}
		for _, name := range f.metrics {
			if o.measured[name] == nil {
				continue
			}
			predicted, known := metricOf(result, name)
			if !known {
				return nil, input.AtLine(f.file, o.line, "the run has no metric %s; %s", input.Quote(name), input.Choices(name, append(slices.Sorted(maps.Keys(result.Metrics)), "makespan")))
			}
			measured := stat.Mean(o.measured[name], nil)
			points = append(points, FitPoint{Settings: o.label, Metric: name, Measured: measured, Predicted: predicted, Error: predicted/measured - 1})
		}
	}
	return points, nil
}

func rootMeanSquare(points []FitPoint) float64 {
	var sum float64
	for _, p := range points {
		sum += p.Error * p.Error
	}
	return math.Sqrt(sum / float64(len(points)))
}
