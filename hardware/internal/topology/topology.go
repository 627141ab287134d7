// Package topology holds hosts, the links between them, and ways to route.
package topology

import (
	"math"
	"strconv"
)

// MaxHosts bounds a topology, whether generated or read.
const MaxHosts = 2_000_000

// Topology is hosts and their network.
type Topology struct {
	Hosts  []Host
	Links  []Link
	Router Router
	// Warnings say what had to be assumed or left out.
	Warnings []string
	// Model is the network model that the file implies, if any, and Parameters are what it
	// sets of SimGrid's.
	Model      string
	Parameters map[Parameter]float64
	// Switches names the vertices that follow the hosts, as far as they have names.
	Switches []string
	// Profiles is in the order of the links.
	Profiles []LinkProfile
	// Distance is the latency between two hosts beyond that of their links, or nil.
	Distance func(from, to int32) float64
}

// Parameter is a number in SimGrid's flow models.
type Parameter int

// The parameters.
const (
	LatencyFactor Parameter = iota
	BandwidthFactor
	WeightBytes
	Window
	Acknowledgements
)

// Wiring is a Router whose links each lead from one vertex to another. The hosts are the
// first vertices.
type Wiring interface {
	Ends(link int32) (from, to int32)
}

// Namer is a Router whose links have names of their own.
type Namer interface {
	Name(link int32) string
}

// LinkName is for reports.
func (t *Topology) LinkName(link int32) string {
	switch router := t.Router.(type) {
	case Namer:
		return router.Name(link)
	case Wiring:
		from, to := router.Ends(link)
		return t.vertexName(int(from)) + " → " + t.vertexName(int(to))
	}
	return strconv.Itoa(int(link))
}

func (t *Topology) vertexName(vertex int) string {
	if vertex < len(t.Hosts) {
		return t.Hosts[vertex].Name
	}
	vertex -= len(t.Hosts)
	if vertex < len(t.Switches) {
		return t.Switches[vertex]
	}
	return "switch" + strconv.Itoa(vertex)
}

// Host is an end of routes.
type Host struct {
	Name string
	// Speed, in flop/s, and Cores are 0 where unknown.
	Speed float64
	Cores int
	// Load is the share of its speed over time, and State is above 0 while it is up.
	Load, State *Series
}

// Link is a capacity that transfers share; a full-duplex cable is two.
type Link struct {
	Latency, PerByte float64
	// These are for the tcp model. Unset takes the network's value.
	RoundTrip, Background, NodeDelay float64
	// Unshared gives each transfer the whole bandwidth.
	Unshared bool
	// These say which costs are the network's, and so those of a message's size range.
	InheritsLatency, InheritsPerByte bool
	// Varies says that the topology has a profile of its costs.
	Varies bool
}

// Unset marks a value that a link leaves to the network.
const Unset = -1

// NewLink returns a link with no values of its own for the tcp model.
func NewLink(latency, perByte float64) Link {
	return Link{Latency: latency, PerByte: perByte, RoundTrip: Unset, Background: Unset, NodeDelay: Unset}
}

// Add adds a link and returns its number.
func (t *Topology) Add(link Link) int32 {
	t.Links = append(t.Links, link)
	return int32(len(t.Links) - 1)
}

// Router finds routes when they are asked for.
type Router interface {
	// Route appends the links from one host to another, if there is a way.
	Route(links []int32, from, to int32) ([]int32, bool)
}

// Routing is the rule by which a Graph picks a route.
type Routing string

// The rules. A tie goes to the other rule, and then to the faster last link.
const (
	Neighbours   Routing = "none"
	FewestHops   Routing = "hops"
	LeastLatency Routing = "latency"
)

var unreached = math.Inf(1)
