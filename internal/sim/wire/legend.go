package wire

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// Explain asks a built model how to read its results.
const Explain Method[None, *Legend] = "legend"

// ExplainDefaults is Explain for the model that ListMetrics builds.
const ExplainDefaults Method[Defaults, *Legend] = "default_legend"

// The names under which every run has these two.
const (
	Makespan = "makespan"
	Speedup  = "speedup"
)

// Legend says how to read a run's metrics and series. A nil Legend knows nothing.
type Legend struct {
	// Headlines are the metrics that answer the model's question, the most important first.
	Headlines []string `json:"headlines,omitempty"`
	// Metrics are in the order of their declaration.
	Metrics []Metric `json:"metrics,omitempty"`
	// Units has dimensions, by the name of a metric, quantity or series, or by a pattern with *.
	Units map[string]string `json:"units,omitempty"`
	// Seconds says that the config's times carry units. The host sets it.
	Seconds bool `json:"seconds,omitempty"`

	indexed  sync.Once
	patterns []string
	help     map[string]string
}

// Bottleneck is the resource that saturates first.
type Bottleneck struct {
	Name        string  `json:"name"`
	Utilisation float64 `json:"utilisation"`
}

func (l *Legend) index() {
	l.help = make(map[string]string, len(l.Metrics))
	for _, metric := range l.Metrics {
		l.help[metric.Name] = metric.Help
	}
	for name := range l.Units {
		if strings.Contains(name, "*") {
			l.patterns = append(l.patterns, name)
		}
	}
	slices.SortFunc(l.patterns, func(a, b string) int { return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(a, b)) })
}

// Help is the model's line about a metric, or "".
func (l *Legend) Help(metric string) string {
	if l == nil {
		return ""
	}
	l.indexed.Do(l.index)
	return l.help[metric]
}

// statistic matches the endings that share the unit of their quantity.
var statistic = lazy.Regexp(`\.(mean|min|max|sd|ci_low|ci_high|p\d+(\.\d+)?)$`)

// UnitOf is the unit of a metric or series: one of package units, a label, or "".
func (l *Legend) UnitOf(name string) string {
	dimension := l.DimensionOf(name)
	if quantity, found := strings.CutSuffix(name, ".variance"); found && dimension == "" && l.UnitOf(quantity) == units.Second {
		return units.SquareSecond
	}
	return l.Unit(dimension)
}

// DimensionOf is what the model has declared for a name or for its quantity, or "".
func (l *Legend) DimensionOf(name string) string {
	if l == nil {
		return ""
	}
	l.indexed.Do(l.index)
	if dimension, declared := l.declaredFor(name); declared {
		return dimension
	}
	if ending := statistic().FindString(name); ending != "" {
		return l.DimensionOf(strings.TrimSuffix(name, ending))
	}
	return ""
}

// onlyStars leaves path.Match no other special character, and lets a * pass a slash.
var onlyStars = strings.NewReplacer("/", "\x00", "[", `\[`, "?", `\?`, `\`, `\\`)

func (l *Legend) declaredFor(name string) (dimension string, declared bool) {
	dimension, declared = l.Units[name]
	if declared {
		return dimension, true
	}
	if strings.HasSuffix(name, ".count") || strings.HasSuffix(name, ".variance") { // which a pattern that ends in * does not mean
		return "", false
	}
	for _, pattern := range l.patterns {
		if matches, _ := path.Match(onlyStars.Replace(pattern), strings.ReplaceAll(name, "/", "\x00")); matches {
			return l.Units[pattern], true
		}
	}
	return "", false
}

// Unit is what a dimension is measured in, in this run.
func (l *Legend) Unit(dimension string) string {
	return units.Of(dimension, l != nil && l.Seconds)
}

// AxesOf gives the units of a series.
func (l *Legend) AxesOf(s Series) (x, y string) {
	x = l.UnitOf(s.Name + ".x")
	if x == "" && strings.HasPrefix(s.XLabel, "simulated time") {
		x = l.Unit(units.Time)
	}
	return x, l.UnitOf(s.Name)
}

// Leading lists the declared headlines that has reports. A quantity stands for its mean.
func (l *Legend) Leading(has func(metric string) bool) (metrics []string) {
	if l == nil {
		return nil
	}
	for _, name := range l.Headlines {
		if !has(name) {
			name += ".mean"
		}
		if has(name) && !slices.Contains(metrics, name) {
			metrics = append(metrics, name)
		}
	}
	return metrics
}
