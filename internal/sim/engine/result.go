package engine

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// MaxListed is how many processors a Result lists: the busiest.
const MaxListed = 256

// Result is the outcome of a run.
type Result struct {
	Plugin string `json:"plugin"`
	Seed   uint64 `json:"seed"`
	// StopReason is drained, time, events, interrupted, or the model's own.
	StopReason string `json:"stop_reason"`
	// Partial marks the results so far of a run that has not ended.
	Partial     bool    `json:"partial"`
	Events      uint64  `json:"events"`
	Makespan    float64 `json:"makespan"`
	Fingerprint string  `json:"fingerprint"`
	// HostSeconds is the time spent in the event loop.
	HostSeconds float64 `json:"host_seconds"`
	// Kernel is where the kernel ran: host or plugin.
	Kernel string `json:"kernel"`
	// Metrics leaves out those that have no finite value.
	Metrics        map[string]float64 `json:"metrics"`
	LPs            int                `json:"lps"`
	ProcessorCount int                `json:"processor_count"`
	// Processors are the 256 busiest at most, in their own order.
	Processors []hardware.Use `json:"processors"`
	Tables     []wire.Table   `json:"tables,omitempty"`
	Series     []wire.Series  `json:"series,omitempty"`
	Views      []wire.View    `json:"views,omitempty"`
	Warnings   []string       `json:"warnings,omitempty"`
	// Bottleneck is the model's, or else the busiest processor at which work can queue.
	Bottleneck *wire.Bottleneck `json:"bottleneck,omitempty"`
	// Legend is nil unless one of SimSim's own tools has set it.
	Legend *wire.Legend `json:"-"`
	// Links and Nodes are the 256 with the highest offered load at most, the highest first.
	// They are absent where bytes take no time.
	Links []hardware.LinkLoad `json:"links,omitempty"`
	Nodes []hardware.NodeLoad `json:"nodes,omitempty"`
}

// HardwareMetrics are reported for every plugin, unless it has its own of that name.
var HardwareMetrics = []wire.Metric{
	{Name: "speedup", Unit: units.Ratio, Help: "time of all the work on one core of the fastest processor used, over the makespan"},
	{Name: "utilisation.mean", Unit: units.Share, Help: "mean utilisation of the processors in use"},
	{Name: "utilisation.max", Unit: units.Share, Help: "utilisation of the busiest processor"},
	{Name: "disk.utilisation.max", Unit: units.Share, Help: "utilisation of the busiest disk; absent if there is none"},
	{Name: "network.messages", Help: "messages between nodes"},
	{Name: "network.bytes", Unit: units.Bytes, Help: "bytes between nodes"},
	{Name: "network.load.max", Unit: units.Share, Help: "highest offered load of a link or network card, as a share of its bandwidth; absent where bytes take no time"},
}

// Collect gathers the results so far. The host adds Plugin and Kernel.
var Collect = NewMethod("collect", func(e *Engine, _ wire.None) (*Result, error) { return e.Result() })

// Moment is the present point of the run.
func (e *Engine) Moment() wire.Moment {
	now, makespan := e.Kernel.Span()
	return wire.Moment{Now: now, Makespan: makespan}
}

// Result is Collect, for other calls to build on.
func (e *Engine) Result() (*Result, error) {
	k, at := e.Kernel, e.Moment()
	report, err := wire.Summary.Call(e.Plugin, at)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Seed: e.Setup.Seed, StopReason: cmp.Or(string(k.Stopped()), "interrupted"), Partial: k.Stopped() == kernel.NotStopped,
		Events: k.Events(), Makespan: at.Makespan, Fingerprint: fingerprint(k), HostSeconds: e.elapsed.Seconds(),
		LPs: k.Names().Len(), ProcessorCount: k.Machine().Processors(),
		Tables: report.Tables, Series: report.Series, Views: report.Views,
		Warnings: slices.Concat(k.Machine().Warnings(), report.Warnings),
	}
	addHardware(r, k.Machine())
	if err := addFaults(r, k); err != nil {
		return nil, err
	}
	if err := e.reportNetwork(r, at); err != nil {
		return nil, err
	}
	maps.Copy(r.Metrics, report.Metrics)
	r.Bottleneck = cmp.Or(report.Bottleneck, r.Bottleneck)
	if r.LPs == 0 {
		r.Warnings = append(r.Warnings, "the model has no LP; a network model goes under hardware.network.plugin")
	}
	maps.DeleteFunc(r.Metrics, func(_ string, value float64) bool { return math.IsNaN(value) || math.IsInf(value, 0) })
	return r, nil
}

func addHardware(r *Result, m *hardware.Machine) {
	lps := make([]int32, m.Processors())
	for lp := range int32(r.LPs) {
		lps[m.ProcessorOf(lp)]++
	}
	statement := m.Statement(r.Makespan)
	disks := math.Inf(-1) // and so left out, if there is none
	var busiest heap.Heap[int32]
	var used, sum, highest, messages, bytes float64
	for p := range int32(m.Processors()) {
		use := statement.Use(p)
		if lps[p] == 0 && use.Jobs == 0 && use.Sent == 0 && use.Received == 0 {
			continue
		}
		if use.Disk {
			disks = max(disks, use.Utilisation)
		} else {
			used++
			sum += use.Utilisation
			highest = max(highest, use.Utilisation)
		}
		messages += float64(use.Sent)
		bytes += use.SentBytes
		if len(busiest) < MaxListed || use.Utilisation > busiest[0].Key {
			busiest.Push(use.Utilisation, uint64(math.MaxInt32-p), p)
			if len(busiest) > MaxListed {
				busiest.Pop()
			}
		}
	}
	slices.SortFunc(busiest, func(a, b heap.Item[int32]) int { return cmp.Compare(a.Value, b.Value) })
	r.Processors = make([]hardware.Use, len(busiest))
	for i, item := range busiest {
		r.Processors[i] = statement.Use(item.Value)
		processor := m.Processor(item.Value)
		r.Processors[i].Name, r.Processors[i].LPs = processor.Name, int(lps[item.Value])
		if processor.Discipline != hardware.Delay && item.Key > 0 && (r.Bottleneck == nil || item.Key > r.Bottleneck.Utilisation) {
			r.Bottleneck = &wire.Bottleneck{Name: processor.Name, Utilisation: item.Key}
		}
	}
	speedup := 1.0 // of a run that takes no time anywhere
	if r.Makespan > 0 {
		speedup = statement.SerialTime() / r.Makespan
	}
	r.Metrics = map[string]float64{
		"speedup": speedup, "utilisation.mean": sum / used, "utilisation.max": highest, "disk.utilisation.max": disks,
		"network.messages": messages, "network.bytes": bytes,
	}
	if load := statement.Load(MaxListed); load != nil {
		r.Links, r.Nodes = load.Links, load.Nodes
		r.Metrics["network.load.max"] = load.Highest
		r.Warnings = append(r.Warnings, load.Warnings...)
	}
}
