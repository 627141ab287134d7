package msc

import (
	"fmt"
	"math"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/sdk"
)

// totals are the metrics of every model, beside the response time.
var totals = []struct{ name, help string }{
	{"end_to_end.mean", "time from a request's arrival until all its messages are served"},
	{"throughput", "requests finished in a unit of time"},
	{"bottleneck.utilisation", "utilisation of the station that saturates first"},
	{"saturation.load_factor", "load_factor at which the bottleneck saturates"},
	{"saturation.rate", "requests in a unit of time at which it does"},
}

// figures are the means that a simulation has seen or the solver has found, from
// which both make the same metrics and tables.
type figures struct {
	*model
	visits     map[*visit]visitFigures
	throughput map[*flow]float64
	charts     map[*chart.Chart]*mean
	endToEnd   mean
	// unsteady leaves out the times, which only grow in an overloaded system.
	unsteady bool
}

// visitFigures are a visit's rate, and its mean times at the station.
type visitFigures struct{ rate, service, response float64 }

// wait is never below 0, which rounding or a fast processor could make it.
func (v visitFigures) wait() float64 {
	if wait := v.response - v.service; wait > 1e-9*v.response {
		return wait
	}
	return 0
}

func newFigures(m *model) *figures {
	return &figures{model: m, visits: map[*visit]visitFigures{}, throughput: map[*flow]float64{}, charts: map[*chart.Chart]*mean{}}
}

// sheet fills in metrics, and words them for tables.
type sheet struct {
	metrics  map[string]float64
	unsteady bool
}

func (s sheet) number(name string, value float64) string {
	s.metrics[name] = value
	return brief(value)
}

func (s sheet) time(name string, value float64) string {
	if s.unsteady {
		return "-"
	}
	return s.number(name, value)
}

// brief writes four significant digits.
func brief(x float64) string {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return "-"
	case x >= 1000:
		return sdk.Format(math.Round(x))
	}
	return fmt.Sprintf("%.4g", x)
}

// tabulate adds the metrics, and returns the tables.
func (g *figures) tabulate(metrics map[string]float64) []sdk.Table {
	s := sheet{metrics, g.unsteady}
	var offered, throughput float64
	for _, f := range g.flows {
		offered, throughput = offered+f.rate, throughput+g.throughput[f]
	}
	s.number("throughput", throughput)
	s.time("end_to_end.mean", g.endToEnd.value())
	stations := g.stationTable(s)
	if narrowest := g.bottleneck(); narrowest != nil {
		metrics["bottleneck.utilisation"] = metrics["station."+narrowest.slug+".utilisation"]
		stations.Title += fmt.Sprintf(": the bottleneck is %s, which saturates at load_factor %s, or %s requests in a unit of time", narrowest.Name,
			s.number("saturation.load_factor", g.LoadFactor*g.headroom()), s.number("saturation.rate", offered*g.headroom()))
	}
	names, slugOf := slugs{}, map[*chart.Chart]string{}
	charts := sdk.Table{Title: "Charts", Columns: []string{"Chart", "Response", "Throughput"}, Units: []string{1: "time", 2: "1/time"}}
	for i, c := range g.model.charts {
		slugOf[c] = "chart." + names.add(c.Name)
		row := []string{c.Name, s.time(slugOf[c]+".response", g.charts[c].value()), "-"}
		if i < len(g.flows) { // those with traffic come first
			row[2] = s.number(slugOf[c]+".throughput", g.throughput[g.flows[i]])
		}
		charts.Rows = append(charts.Rows, row)
	}
	return []sdk.Table{stations, charts, g.visitTable(s, slugOf)}
}

func (g *figures) stationTable(s sheet) sdk.Table {
	type total struct{ service, wait, response mean }
	sums := make([]total, len(g.stations))
	for _, v := range g.model.visits {
		seen, sum := g.visits[v], &sums[v.station.index]
		sum.service.add(seen.service, seen.rate)
		sum.wait.add(seen.wait(), seen.rate)
		sum.response.add(seen.response, seen.rate)
	}
	table := sdk.Table{Title: "Stations", Columns: []string{"Station", "Discipline", "Servers", "Utilisation", "Throughput", "Wait", "Response"}}
	table.Units = []string{4: "1/time", 5: "time", 6: "time"}
	for i, at := range g.stations {
		name, sum := "station."+at.slug, sums[i]
		utilisation := at.utilisation(sum.service.sum)
		servers, share := fmt.Sprint(at.servers()), fmt.Sprintf("%.1f%%", 100*utilisation)
		s.metrics[name+".utilisation"] = utilisation
		if at.Discipline == sdk.Delay {
			servers, share = "-", "-"
		}
		table.Rows = append(table.Rows, []string{
			at.Name, string(at.Discipline), servers, share, s.number(name+".throughput", sum.service.weight),
			s.time(name+".wait", sum.wait.value()), s.time(name+".response", sum.response.value()),
		})
	}
	return table
}

// visitTable is the time that a request spends at each station, over all its
// visits, as in Mohamed's tables 3 and 10.
func (g *figures) visitTable(s sheet, slugOf map[*chart.Chart]string) sdk.Table {
	table := sdk.Table{Title: "Time of a request at each station", Columns: []string{"Chart", "Station", "Visits", "Wait", "Service", "Response"}}
	table.Units = []string{3: "time", 4: "time", 5: "time"}
	type total struct{ visits, wait, service, response float64 }
	for _, f := range g.flows {
		sums := map[*station]*total{}
		var order []*station
		var transit float64
		for i := range f.visits {
			v := &f.visits[i]
			if sums[v.station] == nil {
				sums[v.station], order = new(total), append(order, v.station)
			}
			seen, sum := g.visits[v], sums[v.station]
			*sum = total{sum.visits + v.Count, sum.wait + v.Count*seen.wait(), sum.service + v.Count*seen.service, sum.response + v.Count*seen.response}
			transit += v.Count * v.transit
		}
		if !(g.throughput[f] > 0) || g.unsteady {
			continue
		}
		for _, at := range order {
			sum := sums[at]
			table.Rows = append(table.Rows, []string{
				f.chart.Name, at.Name, brief(sum.visits), brief(sum.wait), brief(sum.service), s.number(slugOf[f.chart]+".at."+at.slug, sum.response),
			})
		}
		if transit > 0 {
			table.Rows = append(table.Rows, []string{f.chart.Name, "(network, when empty)", "-", "-", "-", brief(transit)})
		}
	}
	return table
}
