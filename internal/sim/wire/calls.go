package wire

import (
	"encoding/json"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// None is an argument or result with no content.
type None struct{}

// The calls that a plugin answers. It must offer the first three.
const (
	Describe Method[None, Description]           = "describe"
	Build    Method[BuildRequest, kernel.Layout] = "build"
	Summary  Method[Moment, Report]              = "report"
	// ListMetrics builds the model with its defaults, to see what it declares.
	ListMetrics Method[None, []Metric]           = "metrics"
	DumpLP      Method[int32, json.RawMessage]   = "state"
	DumpPayload Method[Payload, json.RawMessage] = "payload"
	Draw        Method[Moment, View]             = "view"
	Solve       Method[None, Solution]           = "solve"
	// DumpWhole gives a part of a state or payload with nothing left out, for expressions.
	DumpWhole Method[Part, json.RawMessage] = "whole"
	// DumpNamed is a state or payload with {"#lp": 2, "name": "server[2]"} for each LP in it, for the browser.
	DumpNamed Method[Part, json.RawMessage] = "named"
	// Mute turns the handlers' log lines off or on again, around a replay.
	Mute Method[bool, None] = "mute"
	// Carry gives a network model the messages that depart at one time, for their delays.
	Carry Method[[]hardware.Crossing, []float64] = "carry"
	// Drop ends the run, so that the model can release what it holds.
	Drop Method[None, None] = "drop"
)

// The questions that a plugin may ask while its LPs start, or while it solves.
const (
	AskProcessor Method[int32, hardware.Processor] = "processor"
	AskTransfer  Method[Transfer, float64]         = "transfer"
	AskCaveats   Method[None, []string]            = "caveats"
)

// Description is what a plugin says of itself.
type Description struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	// Parameters describes the model section of a config.
	Parameters *schema.Schema `json:"parameters"`
	// Kernel is the version of the kernel that the plugin carries, if any.
	Kernel string `json:"kernel,omitempty"`
	// Sources are the files that an interpreted plugin has loaded its code from. A plain
	// slice would keep Descriptions from being compared.
	Sources *[]string `json:"sources,omitempty"`
}

// SourceFiles are the Sources, or none.
func (d Description) SourceFiles() []string {
	if d.Sources == nil {
		return nil
	}
	return *d.Sources
}

// Metric is a number that a model reports.
type Metric struct {
	Name string `json:"name"`
	Help string `json:"help"`
	// Unit is as the model has declared it, such as time or bytes. The host sets it.
	Unit string `json:"-"`
}

// BuildRequest starts a run, and ends any earlier one.
type BuildRequest struct {
	Seed   uint64     `json:"seed"`
	Model  *tree.Node `json:"model"`
	MaxLPs int        `json:"max_lps"`
	// Quiet mutes the handlers' log lines, for a replay.
	Quiet bool `json:"quiet,omitempty"`
}

// Moment is the point in a run that a report or view is for.
type Moment struct {
	// Now is the time up to which all events are handled.
	Now      float64 `json:"now"`
	Makespan float64 `json:"makespan"`
}

// Report is a model's results so far.
type Report struct {
	Metrics  map[string]float64 `json:"metrics"`
	Tables   []Table            `json:"tables,omitempty"`
	Series   []Series           `json:"series,omitempty"`
	Views    []View             `json:"views,omitempty"`
	Warnings []string           `json:"warnings,omitempty"`
	// Bottleneck, if not nil, stands in for the busiest processor.
	Bottleneck *Bottleneck `json:"bottleneck,omitempty"`
}

// Table is rows of text under a title.
type Table struct {
	Title   string     `json:"title"`
	Columns []string   `json:"columns"`
	Rows    [][]string `json:"rows"`
	// Units has the unit of the numbers in each of the first columns, or "".
	Units []string `json:"units,omitempty"`
}

// Series is a curve, as columns of equal length.
type Series struct {
	Name string `json:"name"`
	// XLabel and YLabel name the axes.
	XLabel string    `json:"x_label"`
	YLabel string    `json:"y_label"`
	X      []float64 `json:"x"`
	Y      []float64 `json:"y"`
	// Low and High, where each point is the mean of several, are their least and greatest Y.
	Low  []float64 `json:"low,omitempty"`
	High []float64 `json:"high,omitempty"`
}

// Payload names the payload of a pending event.
type Payload struct {
	Timer  bool   `json:"timer"`
	Handle uint32 `json:"handle"`
}

// Part names a part of an LP's state, or else of a payload.
type Part struct {
	LP      *int32   `json:"lp,omitempty"`
	Payload *Payload `json:"payload,omitempty"`
	// Path leads to it, by keys as a dump shows them and by indexes of lists.
	Path []string `json:"path"`
}

// Transfer is a message between two LPs, for its cost.
type Transfer struct {
	From int32   `json:"from"`
	To   int32   `json:"to"`
	Size float64 `json:"size"`
}

// Solution is an analytic answer, under the names of the simulation's metrics.
type Solution struct {
	Method string `json:"method"`
	// Exact says whether the method is exact for these parameters and this
	// hardware, and Notes why not.
	Exact   bool               `json:"exact"`
	Notes   []string           `json:"notes,omitempty"`
	Metrics map[string]float64 `json:"metrics"`
	Tables  []Table            `json:"tables,omitempty"`
}

// View is a model's picture of itself: data, never script.
type View struct {
	Title  string     `json:"title"`
	Nodes  []ViewNode `json:"nodes,omitempty"`
	Edges  []ViewEdge `json:"edges,omitempty"`
	Tables []Table    `json:"tables,omitempty"`
	// Note says how to read the picture, and Marks what it means that a node is Marked.
	Note  string `json:"note,omitempty"`
	Marks string `json:"marks,omitempty"`
}

// ViewNode is a shape in a View.
type ViewNode struct {
	// X runs right and Y down, in any scale on which neighbours lie about 1 apart.
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Label string  `json:"label,omitempty"`
	// Detail shows on pointing at the node.
	Detail string `json:"detail,omitempty"`
	// Group picks the colour, and names it in the legend.
	Group string `json:"group,omitempty"`
	// Shape is circle (the default), box, hexagon, point or text.
	Shape string `json:"shape,omitempty"`
	// Marked draws attention to the node.
	Marked bool `json:"marked,omitempty"`
	// Unit is that of a Label which is a number.
	Unit string `json:"unit,omitempty"`
}

// ViewEdge is a line between two nodes, given by their indexes.
type ViewEdge struct {
	From  int    `json:"from"`
	To    int    `json:"to"`
	Label string `json:"label,omitempty"`
	// Group picks the colour; grey if empty.
	Group string `json:"group,omitempty"`
	Arrow bool   `json:"arrow,omitempty"`
}
