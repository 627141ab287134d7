package hardware

import (
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/variate"
)

// Network is the cost of messages between nodes. Its lists lie behind pointers, so that
// two Networks can be compared with ==.
type Network struct {
	Model           string        `choices:"linear,tcp,shared,simgrid_cm02,simgrid_lv08" help:"how a route is priced; linear if absent, unless the platform file implies another"`
	Routing         string        `choices:"none,hops,latency" help:"neighbours only, fewest hops or least latency; if absent, none for links and hops for a graph or matrix file"`
	Startup         float64       `default:"1" min:"0" unit:"time" help:"latency of a link: the time for a message of no size"`
	PerByte         float64       `default:"0" min:"0" unit:"time/byte" help:"time for each byte on a link"`
	Bandwidth       float64       `above:"0" unit:"bytes/time" help:"the same as its inverse, in place of per_byte"`
	Ranges          *[]SizeRange  `help:"other costs for larger messages, by rising size"`
	NIC             float64       `above:"0" unit:"bytes/time" help:"bandwidth of each node's network card in each direction, which its transfers share; no limit if absent"`
	SendOverhead    float64       `default:"0" min:"0" unit:"time" help:"time that a processor spends on each message to another node"`
	ReceiveOverhead float64       `default:"0" min:"0" unit:"time" help:"time that a processor spends on each message from another node"`
	Jitter          *variate.Dist `min:"0" unit:"time" help:"random time added to each message between nodes"`
	Reorder         bool          `default:"false" help:"let a message overtake an earlier one between the same two LPs"`

	Window     float64    `default:"64KiB" above:"0" unit:"bytes" help:"mean window (tcp)"`
	RTT        *float64   `min:"0" unit:"time" help:"round-trip time of a link; twice its latency if absent (tcp)"`
	Background float64    `default:"0" min:"0" below:"1" help:"share of a link's bandwidth that others use (tcp)"`
	NodeDelay  float64    `default:"0" min:"0" unit:"time" help:"delay for each link of a route (tcp)"`
	DNSDelay   float64    `default:"0" min:"0" unit:"time" help:"delay for each message (tcp)"`
	Queues     bool       `help:"messages queue for node_delay at each node and for dns_delay at one DNS server (tcp); false if absent"`
	NodeRates  *[]float64 `above:"0" help:"speed of a node with 1, 2, ... messages present; the last entry holds for more (queues)"`
	DNSRates   *[]float64 `above:"0" help:"the same for the DNS server (queues)"`

	Plugin     string     `help:"a second plugin that prices every message between nodes, in place of all costs here"`
	Parameters *tree.Node `help:"that plugin's parameters"`
}

// entries returns a list of a Network, which may be absent.
func entries[T any](list *[]T) []T {
	if list == nil {
		return nil
	}
	return *list
}

// SizeRange is the costs of messages from some size on. What it leaves out comes from
// the range before it, or from the network.
type SizeRange struct {
	From      float64  `required:"true" above:"0" unit:"bytes" help:"least size in the range, which ends where the next begins"`
	Startup   *float64 `min:"0" unit:"time" help:"as for the network; that of the range before if absent"`
	PerByte   *float64 `min:"0" unit:"time/byte" help:"likewise"`
	Bandwidth float64  `above:"0" unit:"bytes/time" help:"likewise"`
	Mode      string   `choices:"eager,rendezvous" help:"eager leaves at once, and rendezvous after an empty message there and back; as in the range before if absent, and at first eager"`
}

// Link connects two nodes, with its full bandwidth in each direction. What it
// leaves out comes from the network.
type Link struct {
	From       string   `required:"true" help:"a node or router"`
	To         string   `required:"true" help:"another"`
	Startup    *float64 `min:"0" unit:"time" help:"as for the network"`
	PerByte    *float64 `min:"0" unit:"time/byte" help:"as for the network"`
	Bandwidth  float64  `above:"0" unit:"bytes/time" help:"as for the network"`
	RTT        *float64 `min:"0" unit:"time" help:"as for the network"`
	Background *float64 `min:"0" below:"1" help:"as for the network"`
	NodeDelay  *float64 `min:"0" unit:"time" help:"as for the network"`
}

// Shape is a generated topology.
type Shape struct {
	Type       string `required:"true" choices:"star,ring,torus,fat_tree" help:"the shape"`
	Nodes      int    `min:"1" max:"2000000" help:"number of nodes; one for each LP if absent"`
	Dimensions []int  `min:"1" max:"2000000" help:"nodes along each dimension of a torus; two dimensions, as even as they can be, if absent"`
	Arity      int    `default:"4" min:"2" max:"128" help:"links down, and links up, of a fat tree's switches"`
}

// Defaults stand in for what a GraphML file lacks.
type Defaults struct {
	Latency     float64 `default:"5ms" min:"0" unit:"time" help:"of a link with an end that has no coordinates"`
	Bandwidth   float64 `default:"1Gbit/s" above:"0" unit:"bytes/time" help:"of a link with no speed"`
	SignalSpeed float64 `default:"200000" above:"0" unit:"km/s" help:"turns distance into latency"`
}
