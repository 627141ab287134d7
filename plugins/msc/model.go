package msc

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/plugins/msc/internal/sheets"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// maxMessages bounds the different messages of all flows, each of which may be a
// kind of event.
const maxMessages = 50_000

// model is what the simulation and the solver share.
type model struct {
	params
	// charts are those that some traffic reaches; named adds the rest of the config's.
	charts, named []*chart.Chart
	flows         []*flow
	// entities are numbered as their LPs.
	entities  []*entity
	resources []*resource
	warnings  []string
	// stations is nil until the hardware is known.
	stations []*station
}

// flow is a chart with traffic of its own.
type flow struct {
	chart *chart.Chart
	rate  float64
	// gaps is the shape of the times between requests; their mean is 1/rate.
	gaps     dist.Dist
	priority float64
	paths    *chart.Paths
	// visits are numbered as the messages of paths.
	visits []visit
}

// visit is one message of a flow.
type visit struct {
	chart.Occurrence
	from, to sdk.LP
	// kind names the event.
	kind string
	// The work is scale × a draw of shape.
	shape          dist.Dist
	scale          float64
	size, priority float64

	station *station
	// transit is the time on an empty network.
	transit float64

	sums
}

// service is the mean time of service.
func (v *visit) service() float64 { return v.scale * v.shape.Mean() * v.station.Factor }

func (v *visit) serviceVariance() float64 {
	unit := v.scale * v.station.Factor
	return unit * unit * v.shape.Variance()
}

func newModel(p params) (*model, error) {
	var book sheets.Book
	for _, path := range p.Tables {
		if err := book.Read(path); err != nil {
			return nil, err
		}
	}
	l, err := newLibrary(p.Charts, book.Charts)
	if err != nil {
		return nil, err
	}
	m := &model{params: p, warnings: book.Warnings}
	if err := m.addFlows(l, book.Traffic); err != nil {
		return nil, err
	}
	if err := m.addCharts(l); err != nil {
		return nil, err
	}
	m.warnOfUnusedRows(l, &book)
	if err := m.addResources(book.Resources); err != nil {
		return nil, err
	}
	return m, m.addVisits()
}

// addFlows lays the config's traffic over the tables'.
func (m *model) addFlows(l *library, table []sheets.Traffic) error {
	flows := map[*chart.Chart]*flow{}
	flowOf := func(c *chart.Chart) *flow {
		if flows[c] == nil {
			flows[c] = &flow{chart: c, rate: math.NaN(), gaps: dist.Must("exp(1)")}
			m.flows = append(m.flows, flows[c])
		}
		return flows[c]
	}
	for _, row := range table {
		c := l.byName[chart.Key(row.Chart)]
		if c == nil {
			return row.Blame("unknown chart %q; there are %s", row.Chart, cmp.Or(listed(l.names()), "none"))
		}
		if flows[c] != nil {
			return row.Blame("the chart %q has a rate already", c.Name)
		}
		f := flowOf(c)
		f.rate, f.gaps = row.Rate, *cmp.Or(row.Arrivals, &f.gaps)
	}
	for i, spec := range m.Charts {
		if first := slices.Index(l.ofSpec, l.ofSpec[i]); first < i {
			return sdk.Invalid(specPath(i), "%s is about the chart %q too; make them one entry", specPath(first), l.ofSpec[i].Name)
		}
		f := flowOf(l.ofSpec[i])
		f.gaps, f.priority = *cmp.Or(spec.Arrivals, &f.gaps), spec.Priority
		if spec.Rate != nil {
			f.rate = *spec.Rate
		} else if spec.Arrivals != nil && math.IsNaN(f.rate) {
			f.rate = 1 / f.gaps.Mean()
		}
		if math.IsNaN(f.rate) && spec.Priority != 0 {
			return sdk.Invalid(specPath(i)+".priority", "needs a chart with traffic; for a chart within another, give the priority in model.costs")
		}
	}
	m.flows = slices.DeleteFunc(m.flows, func(f *flow) bool {
		f.rate *= m.LoadFactor
		return !(f.rate > 0)
	})
	if len(m.flows) == 0 {
		return sdk.Invalid("charts", "no chart has traffic; give one a rate, as in charts: [{file: login.puml, rate: 2}]")
	}
	return nil
}

// addCharts completes the charts that are in use.
func (m *model) addCharts(l *library) (err error) {
	var roots []*chart.Chart
	for _, f := range m.flows {
		roots = append(roots, f.chart)
	}
	m.charts, err = l.link(roots)
	if err != nil {
		return err
	}
	// Those without traffic are checked too, so that a sweep may set a rate to 0.
	m.named, err = l.link(slices.Concat(m.charts, l.ofSpec))
	if err != nil {
		return err
	}
	if err := settleBlocks(m.named, m.Blocks); err != nil {
		return err
	}
	for _, c := range m.named {
		if err := c.Check(); err != nil {
			return err
		}
	}
	for i, spec := range m.Charts {
		if spec.Last != "" {
			if err := markLast(l.ofSpec[i], spec.Last, specPath(i)+".last"); err != nil {
				return err
			}
		}
		if c := l.ofSpec[i]; spec.Rate == nil && !slices.Contains(m.charts, c) && len(c.Body.Children) > 0 {
			m.warnings = append(m.warnings, fmt.Sprintf("the chart %q has no rate, and no chart with one refers to it", c.Name))
		}
	}
	for _, c := range m.charts {
		warnOfLateStarter(c)
		m.warnings = append(m.warnings, c.Warnings...)
	}
	return nil
}

// warnOfUnusedRows catches a slip in a chart's name in a load table, which makes a
// chart of its own that nothing runs.
func (m *model) warnOfUnusedRows(l *library, book *sheets.Book) {
	known := map[*chart.Chart]bool{}
	for _, c := range m.named {
		known[c] = true
	}
	for _, row := range book.Traffic {
		known[l.byName[chart.Key(row.Chart)]] = true
	}
	var used []string
	for _, c := range m.charts {
		used = append(used, c.Name)
	}
	for _, c := range book.Charts {
		if !known[c] {
			const text = "the rows of the chart %q carry no load, since it has no rate and no chart refers to it; the charts in use are %s"
			m.warnings = append(m.warnings, c.Errorf(c.Body.Line, text, c.Name, listed(used)).Error())
		}
	}
}

// warnOfLateStarter catches a misspelt sender, and a chart that is meant to be
// read from the top down.
func warnOfLateStarter(c *chart.Chart) {
	seen := map[string]bool{}
	for _, n := range c.Body.Children {
		if c.Drawn || n.Kind == chart.Reference || n.Kind == chart.Graph || n.Deferred {
			return
		}
		if n.From != "" && len(seen) > 0 && !seen[chart.Key(n.From)] {
			c.Warnf(n.Line, "%s has received nothing, so it sends %q as soon as the chart starts; for top-down order, set order: drawn", n.From, n.Label)
			return
		}
		n.Walk(func(n *chart.Node) {
			if n.Kind == chart.Message {
				seen[chart.Key(n.From)], seen[chart.Key(n.To)] = true, true
			}
		})
	}
}

func (m *model) addVisits() error {
	prices, err := m.newPriceList()
	if err != nil {
		return err
	}
	total := 0
	for _, f := range m.flows {
		f.paths = chart.NewPaths(f.chart)
		if len(f.paths.Messages) == 0 {
			if !f.chart.Outline {
				return f.chart.Errorf(0, "the chart %q has no message", f.chart.Name)
			}
			m.warnings = append(m.warnings, f.chart.Errorf(0, "the charts that %q refers to have no message, so its requests take no time", f.chart.Name).Error())
		}
		total += len(f.paths.Messages)
		if total > maxMessages {
			return f.chart.Errorf(0, "the charts have more than %d messages", maxMessages)
		}
		f.visits = make([]visit, len(f.paths.Messages))
		for i, message := range f.paths.Messages {
			v := &f.visits[i]
			*v = visit{Occurrence: message, from: sdk.LP(message.Sender), to: sdk.LP(message.Receiver), priority: f.priority}
			v.kind = cmp.Or(message.Label, "message")
			if err := prices.price(v); err != nil {
				return err
			}
		}
	}
	return nil
}
