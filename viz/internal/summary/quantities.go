package summary

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Quantity is something observed many times, whose metrics are Name.mean, Name.p50 and so on.
type Quantity struct {
	Name string
	// Percentiles are the endings of theirs, in rising order.
	Percentiles []string
}

var percentileName = lazy.Regexp(`^(.+)\.(p\d+(?:\.\d+)?)$`)

func byPercent(a, b string) int {
	x, _ := strconv.ParseFloat(a[1:], 64) // percentileName has matched both
	y, _ := strconv.ParseFloat(b[1:], 64)
	return cmp.Compare(x, y)
}

// Quantities lists those with a mean and percentiles, in the order of their declaration.
func Quantities(r *host.Result) (quantities []Quantity) {
	percentiles := map[string][]string{}
	for name := range r.Metrics {
		parts := percentileName().FindStringSubmatch(name)
		if parts == nil || byPercent(parts[2], "p100") > 0 {
			continue
		}
		if _, hasMean := r.Metrics[parts[1]+".mean"]; hasMean {
			percentiles[parts[1]] = append(percentiles[parts[1]], parts[2])
		}
	}
	place := map[string]int{}
	if r.Legend != nil {
		for i, metric := range r.Legend.Metrics {
			place[metric.Name] = i
		}
	}
	for _, name := range slices.Sorted(maps.Keys(percentiles)) {
		quantities = append(quantities, Quantity{name, slices.SortedFunc(slices.Values(percentiles[name]), byPercent)})
	}
	slices.SortStableFunc(quantities, func(a, b Quantity) int { return cmp.Compare(place[a.Name+".mean"], place[b.Name+".mean"]) })
	return quantities
}

// Distributions has a row for each quantity.
func Distributions(r *host.Result) wire.Table {
	quantities := Quantities(r)
	var percentiles []string
	for _, q := range quantities {
		percentiles = append(percentiles, q.Percentiles...)
	}
	slices.SortFunc(percentiles, byPercent)
	parts := slices.Concat([]string{"min"}, slices.Compact(percentiles), []string{"max"})
	table := wire.Table{Title: "Distributions", Columns: slices.Concat([]string{"Quantity", "mean", "sd"}, parts, []string{"count"})}
	for _, q := range quantities {
		unit := r.Legend.UnitOf(q.Name + ".mean")
		cell := func(part string) string {
			value, reported := r.Metrics[q.Name+"."+part]
			if !reported {
				return "-"
			}
			return units.Supported(value, halfWidth(r.Metrics, q.Name+"."+part), unit)
		}
		deviation := "-"
		if variance, reported := r.Metrics[q.Name+".variance"]; reported {
			deviation = units.Brief(math.Sqrt(variance), unit)
		}
		row := []string{q.Name, Value(r, q.Name+".mean"), deviation}
		for _, part := range parts {
			row = append(row, cell(part))
		}
		table.Rows = append(table.Rows, append(row, Value(r, q.Name+".count")))
	}
	return table
}
