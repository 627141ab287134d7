package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

//go:embed explorer.js
var explorerScript string

// scriptHash lets the page's policy allow our script, and no other.
func scriptHash() string {
	hash := sha256.Sum256([]byte(explorerScript))
	return "sha256-" + base64.StdEncoding.EncodeToString(hash[:])
}

// Limits that keep the page to a few megabytes.
const (
	maxExploredPoints    = 20_000
	maxExploredEstimates = 200_000
	maxExploredRuns      = 100_000
)

// explorer is the data of the page's interactive plot.
type explorer struct {
	Axes    []exploredAxis  `json:"axes"`
	Points  []exploredPoint `json:"points"`
	Metrics []quantity      `json:"metrics"`
	Series  []quantity      `json:"series"`
	// Level is the confidence level in words, and Scatter says that the points fill no grid.
	Level   string `json:"level"`
	Scatter bool   `json:"scatter"`
	// Run and Debug are how all commands of their kind begin.
	Run   string `json:"run"`
	Debug string `json:"debug"`
	Note  string `json:"-"`
}

type exploredAxis struct {
	Name   string   `json:"name"`
	Label  string   `json:"label"`
	Values []string `json:"values"`
	// Numbers is nil for an axis of names.
	Numbers []float64 `json:"numbers"`
	Log     bool      `json:"log"`
}

type exploredPoint struct {
	At []int `json:"at"`
	// Arguments follow the start of a command, and a seed follows them.
	Arguments string `json:"arguments"`
	// Runs has the seed and the status of the first replications, and Count is the number of all.
	Runs  [][2]string `json:"runs"`
	Count int         `json:"count"`
}

// quantity is a metric, with a sample for each point, or a series, with many.
type quantity struct {
	Name   string `json:"name"`
	Title  string `json:"title"`
	XLabel string `json:"xLabel,omitempty"`
	YLabel string `json:"yLabel"`
	// Unit follows each value.
	Unit string `json:"unit"`
	Log  bool   `json:"log"`
	// Samples is by point.
	Samples [][]sample `json:"samples"`
	// LeftOut words, by point, the runs that a mean leaves out.
	LeftOut map[int]string `json:"leftOut,omitempty"`
}

// sample is a mean, the ends of its interval, n, and for a series its x.
type sample []float64

// MarshalJSON writes seven digits, and null for NaN.
func (s sample) MarshalJSON() ([]byte, error) {
	out := []byte{'['}
	for _, x := range s {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			out = append(out, "null,"...)
		} else {
			out = append(strconv.AppendFloat(out, x, 'g', 7, 64), ',')
		}
	}
	out[len(out)-1] = ']'
	return out, nil
}

// explorer is nil for a sweep that is too large.
func (p plotter) explorer() (*explorer, error) {
	if len(p.Points) > maxExploredPoints {
		return nil, nil
	}
	e := &explorer{Axes: []exploredAxis{}, Series: []quantity{}, Level: p.level(), Scatter: p.Sampled}
	for _, axis := range p.Axes {
		scaled := grid.Scaled(axis)
		shown := exploredAxis{Name: axis.Name, Label: sweptLabel(scaled, false), Log: axis.Log || growsByFactors(axis)}
		for i, value := range axis.Values {
			shown.Values = append(shown.Values, grid.Show(axis, value.Number, value.Label))
			if axis.Numeric {
				shown.Numbers = append(shown.Numbers, scaled.Values[i].Number)
			}
		}
		e.Axes = append(e.Axes, shown)
	}
	p.addPoints(e)
	featured := p.Featured()
	metrics := slices.Concat(featured, slices.DeleteFunc(slices.Clone(p.Metrics), func(metric string) bool { return slices.Contains(featured, metric) }))
	if most := maxExploredEstimates / len(p.Points); len(metrics) > most {
		e.Note = fmt.Sprintf("%d of %s are offered here; those that sweep.plot names come first.", most, terminal.Count(len(metrics), "metric"))
		metrics = metrics[:most]
	}
	for _, metric := range metrics {
		e.Metrics = append(e.Metrics, p.exploredMetric(metric))
	}
	return e, p.addSeries(e)
}

func (p plotter) addPoints(e *explorer) {
	for i := range p.Points {
		point := &p.Points[i]
		run, debug := p.Commands(batch.Row{Run: point.Runs[0], Point: point})
		common := commonEnding(run, debug)
		e.Run, e.Debug = run[:len(run)-common], debug[:len(debug)-common]
		arguments := strings.TrimSuffix(run[len(e.Run):], strconv.FormatUint(point.Runs[0].Seed, 10))
		shown := exploredPoint{At: append([]int{}, point.At...), Arguments: arguments, Count: len(point.Runs)}
		for _, run := range point.Runs[:min(len(point.Runs), maxExploredRuns/len(p.Points), maxRows)] {
			shown.Runs = append(shown.Runs, [2]string{strconv.FormatUint(run.Seed, 10), string(run.Status)})
		}
		e.Points = append(e.Points, shown)
	}
	// The config's path need not be repeated for each point.
	shared := e.Points[0].Arguments
	for _, point := range e.Points {
		for !strings.HasPrefix(point.Arguments, shared) {
			shared = shared[:strings.LastIndexByte(shared[:len(shared)-1], ' ')+1]
		}
	}
	e.Run, e.Debug = e.Run+shared, e.Debug+shared
	for i := range e.Points {
		e.Points[i].Arguments = e.Points[i].Arguments[len(shared):]
	}
}

func commonEnding(a, b string) (length int) {
	for length < min(len(a), len(b)) && a[len(a)-1-length] == b[len(b)-1-length] {
		length++
	}
	return length
}

func (p plotter) exploredMetric(metric string) quantity {
	profile := p.profile(metric)
	q := quantity{Name: metric, Title: p.title(metric), YLabel: p.metricLabel(metric, false), Unit: profile.in.Suffix, Log: profile.log, LeftOut: map[int]string{}}
	for i := range p.Points {
		e := profile.bounded(p.Points[i].Estimate(metric))
		q.Samples = append(q.Samples, []sample{{e.Mean, e.Low, e.High, float64(e.N)}})
		if left := p.Points[i].LeftOut(metric); left.Count() > 0 {
			q.LeftOut[i] = left.String()
		}
	}
	return q
}

// addSeries adds the series of all points, or none if they are too long.
func (p plotter) addSeries(e *explorer) error {
	series, size := []quantity{}, 0
	scales := curveScales{}
	for i := range p.Points {
		curves, err := p.Points[i].Curves()
		if err != nil {
			return err
		}
		for _, curve := range curves {
			across, bounds := scales.of(curve, p.Manifest.Legend)
			at := slices.IndexFunc(series, func(q quantity) bool { return q.Name == curve.Name })
			if at < 0 {
				at, size = len(series), size+len(p.Points)
				series = append(series, quantity{Name: curve.Name, Title: curve.Name, XLabel: across.Label(curve.XLabel), YLabel: bounds.in.Label(curve.YLabel), Unit: bounds.in.Suffix,
					Log: p.Scale == "log", Samples: make([][]sample, len(p.Points))})
			}
			for k, x := range curve.X {
				y := bounds.bounded(curve.Y[k])
				series[at].Samples[i] = append(series[at].Samples[i], sample{y.Mean, y.Low, y.High, float64(y.N), x / across.Size})
			}
			size += len(curve.X)
		}
		if size > maxExploredEstimates {
			e.Note = joined(" ", e.Note, "The series are too long to be offered here; series.csv has them.")
			return nil
		}
	}
	e.Series = series
	return nil
}
