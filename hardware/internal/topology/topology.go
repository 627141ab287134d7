// Package topology holds hosts, the links between them, and ways to route.
package topology

import "math"

// MaxHosts bounds a topology, whether generated or read.
const MaxHosts = 2_000_000

// Topology is hosts and their network.
type Topology struct {
	Hosts  []Host
	Links  []Link
	Router Router
	// Warnings say what had to be assumed or left out.
	Warnings []string
	// ForTCP says that the links carry values which only the tcp model reads.
	ForTCP bool
}

// Host is an end of routes.
type Host struct {
	Name string
	// Speed, in flop/s, and Cores are 0 where unknown.
	Speed float64
	Cores int
}

// Link is a capacity that transfers share; a full-duplex cable is two.
type Link struct {
	Latency, PerByte float64
	// These are for the tcp model. Unset takes the network's value.
	RoundTrip, Background, NodeDelay float64
	// Unshared gives each transfer the whole bandwidth.
	Unshared bool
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
