package pdesmas

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/stats"
)

// measures are the statistics of a run.
type measures struct {
	messages, bytes                      [operations]float64
	hops, readHops, writeHops, rangeHops mean
	readLatency, rangeLatency            mean
	latency                              *stats.Quantiles
	progress                             *stats.Series

	// These count the steps of all agents.
	begun, undone, committed int
	workDone, workCommitted  float64
	answers                  int
	checksum                 uint64
	waves                    int
	versions, mostVersions   int
}

type mean struct{ sum, count float64 }

func (m *mean) add(x float64)  { m.sum, m.count = m.sum+x, m.count+1 }
func (m *mean) value() float64 { return m.sum / m.count }

func (m *measures) countHops(ofKind *mean, hops int32) {
	ofKind.add(float64(hops))
	m.hops.add(float64(hops))
}

func (m *measures) countAnswer(answer *Message, latency float64) {
	hops, latencies := &m.readHops, &m.readLatency
	if answer.isRange() {
		hops, latencies = &m.rangeHops, &m.rangeLatency
	}
	m.countHops(hops, answer.hops)
	latencies.add(latency)
	m.latency.Add(latency)
}

var operationHelp = [operations]string{
	opWrite:    "writes",
	opAnti:     "anti-messages, which cancel writes",
	opProbe:    "range queries sent further after bounds grew",
	opRollback: "notices that an answer was wrong",
	opRead:     "reads by id",
	opRange:    "range queries",
	opAnswer:   "answers to reads and range queries",
	opBounds:   "updates of a port's bounds or types",
	opMigrate:  "SSVs on the move",
	opArrived:  "receipts for them",
	opGVT:      "GVT waves going down",
	opReport:   "GVT waves coming up",
}

func (s *simulation) declare(r *sdk.Results) {
	count := func(name, help string, n *int) { r.Metric(name, help, func() float64 { return float64(*n) }) }
	r.Metric("answers.checksum", "hash of all committed answers", func() float64 { return float64(s.checksum % (1 << 53)) })
	count("answers", "committed answers", &s.answers)
	declareTraffic(r, "messages", &s.messages)
	declareTraffic(r, "bytes", &s.bytes)
	r.Metric("hops.mean", "links that a read, write or range query crosses on its way out", s.hops.value)
	r.Metric("hops.read.mean", "the same for a read", s.readHops.value)
	r.Metric("hops.write.mean", "the same for a write", s.writeHops.value)
	r.Metric("hops.range.mean", "the same for a range query: the CLPs that it visits", s.rangeHops.value)
	s.latency = r.Quantiles("latency", "simulated time from a query to its answer")
	r.Metric("latency.read.mean", "mean latency of reads", s.readLatency.value)
	r.Metric("latency.range.mean", "mean latency of range queries", s.rangeLatency.value)
	r.Metric("load.mean", "messages received by a CLP: mean", func() float64 {
		total, _ := s.load()
		return total / float64(len(s.clps)-1)
	})
	r.Metric("load.max", "messages received by the busiest CLP", func() float64 {
		_, most := s.load()
		return most
	})
	count("load.root", "messages received by the root", &s.clps[1].received)
	r.Metric("migrations", "moves of an SSV to a neighbouring CLP", func() float64 { return s.messages[opMigrate] })
	r.Metric("rollbacks", "times that an agent went back", func() (sum float64) {
		for _, a := range s.agents {
			sum += float64(a.rollbacks)
		}
		return sum
	})
	count("steps.begun", "steps that agents began", &s.begun)
	count("steps.undone", "steps that were rolled back", &s.undone)
	count("steps.committed", "steps that GVT has passed", &s.committed)
	r.Metric("work.committed_share", "share of the agents' work that was committed", s.committedShare)
	r.Metric("gvt", "global virtual time, in steps", func() float64 { return float64(s.clps[1].gvt) })
	count("gvt.waves", "waves that computed it", &s.waves)
	count("history.max", "most uncommitted writes kept at one time", &s.mostVersions)
	s.progress = r.Series("gvt", "simulated time", "GVT (steps)")
	r.Unit("time", "latency", "latency.read", "latency.range")
	r.Unit("bytes", "bytes", "bytes.*")
	r.Unit("share", "work.committed_share")
	r.Headline("makespan", "latency.mean", "messages", "rollbacks")
	r.OnReport(func(report *sdk.Report) {
		report.Tables = append(report.Tables, s.loadTable(r.Makespan()))
		if gvt := int(s.clps[1].gvt); s.committed < s.Steps*s.Agents {
			report.Warnings = append(report.Warnings,
				fmt.Sprintf("GVT has reached step %d of %d, so answers.checksum covers only a part of the model", gvt, s.Steps))
		}
	})
}

// committedShare is exactly 1 if nothing is lost, however the two sums round.
func (s *simulation) committedShare() float64 {
	if s.workDone == 0 || s.committed == s.begun {
		return float64(s.committed) / float64(s.begun)
	}
	return s.workCommitted / s.workDone
}

func declareTraffic(r *sdk.Results, name string, byKind *[operations]float64) {
	r.Metric(name, name+" over all links of the tree", func() (sum float64) {
		for _, x := range byKind {
			sum += x
		}
		return sum
	})
	for op := range operations {
		r.Metric(name+"."+operationNames[op], operationHelp[op], func() float64 { return byKind[op] })
	}
}

func (s *simulation) load() (total, most float64) {
	for i := range s.clps {
		received := float64(s.clps[i].received)
		total, most = total+received, max(most, received)
	}
	return total, most
}

const maxListedCLPs = 255

func (s *simulation) loadTable(span float64) sdk.Table {
	table := sdk.Table{Title: "Load of each CLP", Columns: []string{"CLP", "Level", "SSVs", "Messages", "Work", "Work/time"}}
	table.Units = []string{4: "time"}
	var listed []*clp
	for i := range s.clps[1:] {
		listed = append(listed, &s.clps[i+1])
	}
	if len(listed) > maxListedCLPs {
		slices.SortStableFunc(listed, func(a, b *clp) int { return cmp.Compare(b.received, a.received) })
		listed, table.Title = listed[:maxListedCLPs], fmt.Sprintf("Load of the %d busiest CLPs", maxListedCLPs)
	}
	for _, n := range listed {
		table.Rows = append(table.Rows, []string{
			clpName(n.node), strconv.Itoa(n.level), strconv.Itoa(n.held), strconv.Itoa(n.received),
			sdk.Format(n.work), fmt.Sprintf("%.3f", n.work/cmp.Or(span, 1)),
		})
	}
	return table
}
