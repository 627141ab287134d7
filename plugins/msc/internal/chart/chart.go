// Package chart holds message sequence charts apart from any notation, and
// unfolds them into the partial orders that requests follow.
package chart

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/simsim-go/simsim/sdk"
)

// Limits on a chart, with all that it refers to.
const (
	MaxDepth = 100
	// MaxSize bounds the messages and blocks that one request passes.
	MaxSize = 200_000
	// MaxStates bounds the children of a Graph.
	MaxStates = 1000
)

// Source is where a chart is written: a File, or else a Path in the config.
type Source struct{ File, Path string }

// Errorf blames a line of the source, or all of it if line is 0.
func (s Source) Errorf(line int, format string, args ...any) error {
	switch {
	case s.File != "":
		return sdk.InvalidFile(s.File, line, format, args...)
	case line > 0:
		return sdk.Invalid(s.Path, "line %d: %s", line, fmt.Sprintf(format, args...))
	}
	return sdk.Invalid(s.Path, format, args...)
}

// Chart is a named scenario.
type Chart struct {
	Source
	Name string
	// Entities are those that the chart declares, from left to right.
	Entities []Entity
	Body     *Node
	// Drawn makes each message wait for the one above it, whatever its lifeline.
	Drawn bool
	// Last holds the messages whose service ends the response; if none, all do.
	Last     map[*Node]bool
	Warnings []string
	// Fault is why the chart could not be read. It counts only if the chart is used.
	Fault error
	// Primary marks a chart of a document whose first chart stands for the whole.
	Primary bool
	// Outline marks a high-level chart, whose parts may have yet to be filled in.
	Outline bool
	// Composed marks one that the config makes of others.
	Composed bool

	warned map[string]bool
}

// Warnf notes an assumption about a line.
func (c *Chart) Warnf(line int, format string, args ...any) {
	c.Warnings = append(c.Warnings, c.Errorf(line, format, args...).Error())
}

// WarnOncef is Warnf for the chart's first line on a topic, which stands for all.
func (c *Chart) WarnOncef(topic string, line int, format string, args ...any) {
	if c.warned == nil {
		c.warned = map[string]bool{}
	}
	if !c.warned[topic] {
		c.warned[topic] = true
		c.Warnf(line, format, args...)
	}
}

// Entity is a lifeline, with the Label that is shown in place of its Name.
type Entity struct{ Name, Label string }

// Kind is the type of a Node.
type Kind uint8

// The kinds.
const (
	// Weak runs its children in order on each lifeline.
	Weak Kind = iota
	// Strong starts each child when the one before has ended.
	Strong
	Parallel
	// Choice runs one child, by their weights.
	Choice
	// Loop repeats its one child as a weak sequence.
	Loop
	// StrongLoop repeats it as a strong sequence.
	StrongLoop
	// Reference runs the chart that its label names.
	Reference
	Message
	// Receipt is the place of a Deferred message, or of an Ordering, on its receiver's lifeline.
	Receipt
	// Ordering makes To wait, from its Receipt on, for all that From waits for here.
	Ordering
	// Break skips the rest of the innermost loop or, with none, of the chart.
	Break
	// Graph runs its first child, and then the one that each Jump names, as a weak sequence.
	// Each child ends in a Jump, in a Choice of Jumps, or in neither and so ends the Graph.
	Graph
	Jump
)

// Node is a message or a block.
type Node struct {
	Kind     Kind
	Line     int
	Label    string
	Children []*Node

	// From is empty for a message from outside.
	From, To, Class string
	// Service is the mean work, and Size the bytes, if the chart gives them.
	Service, Size *float64
	Deferred      bool
	// Sender and Receiver number From and To across all charts.
	Sender, Receiver int

	// Weight is that of a Choice's child. Before a run, each becomes a probability.
	Weight *float64
	// Exceptional marks a Choice's child that is not taken unless it has a Weight.
	Exceptional bool
	// State is where a Jump leads, or None to the end.
	State int
	// Times is a loop's count.
	Times *Count
	// Of is the message of a Receipt.
	Of     *Node
	Target *Chart

	meanVisits []float64 // of a Graph
}

// Count is a number of rounds: uniform from Least to Most or, if Again is above
// 0, one and then another with that probability each time.
type Count struct {
	Least, Most int
	Again       float64
}

func (c Count) mean() float64 {
	if c.Again > 0 {
		return 1 / (1 - c.Again)
	}
	return (float64(c.Least) + float64(c.Most)) / 2
}

// Walk visits n and the nodes below it in order, but not the charts referred to.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, child := range n.Children {
		child.Walk(visit)
	}
}

// Key is a name without its letter case, its spacing and Unicode's variant forms.
func Key(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
}
