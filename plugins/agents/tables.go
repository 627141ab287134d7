package agents

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/sdk"
)

func (r *report) addTables(out *sdk.Report) {
	if r.results.Now() > r.world.study.Since() {
		out.Tables = append(out.Tables, r.resourceTable(), r.serverTable())
		busiest := r.bottleneck()
		out.Bottleneck = &sdk.Bottleneck{Name: busiest.name, Utilisation: r.utilisation(busiest)}
	}
	if r.rtt.Observed().Count() > 0 {
		r.addHistogram(out)
	}
	if len(r.records) > 0 {
		out.Tables = append(out.Tables, sdk.Table{
			Title: "Round trips", Columns: []string{"Agent", "Created", "Round trip", "In the network", "Residence times"}, Rows: r.records,
			Units: []string{2: "time", 3: "time"},
		})
	}
	if r.lost > 0 {
		out.Warnings = append(out.Warnings, fmt.Sprintf(
			"%d messages were lost: their agent was not on the sender's server, or left without reading them", r.lost))
	}
}

// brief writes four significant digits, or a dash for no value.
func brief(x float64) string {
	switch {
	case math.IsNaN(x):
		return "-"
	case x >= 1000:
		return sdk.Format(math.Round(x))
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func (r *report) resourceTable() sdk.Table {
	var all []*resource
	for _, s := range r.world.servers {
		all = append(all, s.resources()...)
	}
	slices.SortStableFunc(all, func(a, b *resource) int { return cmp.Compare(r.utilisation(b), r.utilisation(a)) })
	table := sdk.Table{
		Title:   "Resources: the bottleneck is " + all[0].name,
		Columns: []string{"Resource", "Utilisation", "Jobs: mean", "variance", "fewest", "most"},
	}
	for _, resource := range all {
		jobs := resource.jobs.upTo(r.results.Now())
		table.Rows = append(table.Rows, []string{
			resource.name, percent(r.utilisation(resource)), brief(jobs.mean()), brief(jobs.variance()), brief(jobs.least), brief(jobs.most),
		})
	}
	return table
}

func (r *report) serverTable() sdk.Table {
	table := sdk.Table{Title: "Servers", Columns: []string{
		"Server", "Visits", "Residence: mean", "variance", "least", "greatest", "Agents: mean", "most", "Mail: mean", "most",
	}, Units: []string{2: "time", 4: "time", 5: "time"}}
	for _, s := range r.world.servers {
		stay, present, mail := &s.seen.residence, s.seen.present.upTo(r.results.Now()), s.seen.mail.upTo(r.results.Now())
		table.Rows = append(table.Rows, []string{
			s.name, strconv.Itoa(stay.Count()), brief(stay.Mean()), brief(stay.Variance()), brief(stay.Min()), brief(stay.Max()),
			brief(present.mean()), brief(present.most), brief(mail.mean()), brief(mail.most),
		})
	}
	return table
}

func (r *report) addHistogram(out *sdk.Report) {
	h, observed := r.world.params.Histogram, r.rtt.Observed()
	width := h.To / float64(h.Cells)
	if h.To == 0 {
		width = roundUp(observed.Quantile(0.99) / float64(h.Cells))
	}
	counts := make([]uint64, h.Cells+1) // the last holds what lies beyond
	for value, count := range observed.Bins {
		counts[int(min(value/width, float64(h.Cells)))] += count
	}
	table := sdk.Table{Title: "Histogram of round-trip times", Columns: []string{"Below", "Count", "Share", "Cumulative"}, Units: []string{"time"}}
	curve := sdk.Series{Name: "rtt.histogram", XLabel: "round-trip time (end of cell)", YLabel: "share of round trips"}
	var cumulative float64
	for i, count := range counts {
		share, end := float64(count)/float64(observed.Count()), "∞"
		cumulative += share
		if i < h.Cells {
			curve.X, curve.Y = append(curve.X, float64(i+1)*width), append(curve.Y, share)
			end = sdk.Format(curve.X[i])
		}
		table.Rows = append(table.Rows, []string{end, strconv.FormatUint(count, 10), percent(share), percent(cumulative)})
	}
	out.Tables = append(out.Tables, table)
	if h.To > 0 {
		out.Series = append(out.Series, curve)
	}
}

// roundUp gives the next of 1, 2 and 5 times a power of ten above x.
func roundUp(x float64) float64 {
	if x <= 0 {
		return 1
	}
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, step := range []float64{2, 5} {
		if step*power > x {
			return step * power
		}
	}
	return 10 * power
}

func (r *report) record(a *agent, rtt float64) []string {
	exact := func(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }
	stays := make([]string, len(a.stays))
	for i, s := range a.stays {
		stays[i] = r.world.servers[s.server].name + " " + sdk.Format(s.time)
	}
	return []string{strconv.FormatUint(a.id, 10), exact(a.born), exact(rtt), exact(a.inNetwork), strings.Join(stays, ", ")}
}
