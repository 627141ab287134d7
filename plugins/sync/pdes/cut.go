package pdes

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/sdk"
)

// partition gives each entity its LP.
func (s *simulation) partition() (err error) {
	if s.Partition != nil {
		s.owners, err = s.Partition(s.runSequentially)
	} else {
		s.owners = s.mapping()
	}
	if err != nil {
		return err
	}
	if len(s.owners) != s.shape.Entities || slices.ContainsFunc(s.owners, func(lp int32) bool { return lp < 0 || int(lp) >= s.LPs }) {
		return fmt.Errorf("the partition must give each of the %d entities an LP from 0 to %d", s.shape.Entities, s.LPs-1)
	}
	s.sizes = make([]int32, s.LPs)
	for _, lp := range s.owners {
		s.sizes[lp]++
	}
	for _, b := range s.shape.Bonds {
		if s.owners[b.A] != s.owners[b.B] && !s.Sequential {
			return sdk.Invalid("partition", "%s and %s %s, so they must share an LP, but they are on LPs %d and %d; partition: auto finds a cut that is possible",
				s.shape.Name(int(b.A)), s.shape.Name(int(b.B)), b.Why, s.owners[b.A], s.owners[b.B])
		}
	}
	return nil
}

func (s *simulation) mapping() []int32 {
	owners := make([]int32, s.shape.Entities)
	for i := range owners {
		if s.Cyclic || s.LPs >= len(owners) {
			owners[i] = int32(i % s.LPs)
		} else {
			owners[i] = int32(int64(i) * int64(s.LPs) / int64(len(owners)))
		}
	}
	return owners
}

func (s *simulation) runSequentially(yield func(Executed) bool) {
	population := newPopulation(&s.Simulator)
	var pending calendar[bare]
	population.start(func(e Event) { pending.push(&e, bare{}) })
	for !pending.isEmpty() {
		next := pending.first().Event
		pending.drop()
		created, cost := population.execute(&next)
		for i := range created {
			pending.push(&created[i], bare{})
		}
		if !yield(Executed{next, cost, created}) {
			return
		}
	}
}

func (s *simulation) occupied() int {
	count := 0
	for _, size := range s.sizes {
		count += min(1, int(size))
	}
	return count
}

// shortestCuts returns the links between LPs that have the least delays, each pair once.
func (s *simulation) shortestCuts(most int) []Link {
	var links []Link
	for _, link := range s.shape.Links {
		if s.owners[link.From] == s.owners[link.To] || len(links) == most && link.Delay >= links[most-1].Delay {
			continue
		}
		reverse := slices.IndexFunc(links, func(l Link) bool { return l.From == link.To && l.To == link.From })
		if reverse < 0 {
			links = append(links, link)
		} else if link.Delay < links[reverse].Delay {
			links[reverse] = link
		}
		slices.SortStableFunc(links, func(a, b Link) int { return cmp.Compare(a.Delay, b.Delay) })
		links = links[:min(len(links), most)]
	}
	return links
}

// narrowToCut gives a protocol the lookahead that the partition leaves.
func (s *simulation) narrowToCut(setting *Setting) {
	s.lookahead = setting.Lookahead
	if s.shape.Links == nil {
		return
	}
	shortest := s.shortestCuts(1)
	if len(shortest) == 0 {
		s.lookahead, setting.Lookahead = math.Inf(1), 2*setting.End+1
		return
	}
	link := shortest[0]
	s.lookahead, setting.Lookahead = link.Delay, link.Delay
	setting.ZeroLookahead = fmt.Sprintf("an event takes no time from %s to %s, which are on different LPs (partition: auto keeps such pairs together)",
		s.shape.Name(int(link.From)), s.shape.Name(int(link.To)))
}

func (s *simulation) declareCut(r *sdk.Results) {
	r.Metric("lookahead", "least delay between two LPs, in model time", func() float64 { return s.lookahead })
	r.Metric("imbalance", "committed work of the busiest LP, over the mean", func() float64 {
		var busiest float64
		for i := range s.processes {
			busiest = max(busiest, s.processes[i].work)
		}
		return busiest * float64(s.LPs) / s.totals.work
	})
	r.OnReport(func(report *sdk.Report) {
		const listed = 5
		table := sdk.Table{Title: "Shortest links between LPs", Columns: []string{"From", "To", "Delay"}}
		for _, link := range s.shortestCuts(listed) {
			table.Rows = append(table.Rows, []string{s.shape.Name(int(link.From)), s.shape.Name(int(link.To)), strconv.FormatFloat(link.Delay, 'g', 6, 64)})
		}
		if table.Rows != nil {
			report.Tables = append(report.Tables, table)
		}
		if s.ListPartition {
			report.Tables = append(report.Tables, s.partitionTable())
		}
	})
}

func (s *simulation) partitionTable() sdk.Table {
	table := sdk.Table{Title: "Partition", Columns: []string{"entity", "lp"}}
	for entity, lp := range s.owners {
		table.Rows = append(table.Rows, []string{s.shape.Name(entity), strconv.Itoa(int(lp))})
	}
	return table
}
