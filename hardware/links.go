package hardware

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/simsim-go/simsim/hardware/internal/platform"
	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// buildTopology takes the links from the one source that the spec gives, if any.
func (l *layout) buildTopology() (err error) {
	spec := &l.spec
	network := spec.Network
	listed, generated, read := len(spec.Links) > 0, spec.Topology != nil, spec.Platform != ""
	switch {
	case network.Bandwidth > 0 && network.PerByte > 0:
		return input.AtPath("network.bandwidth", "give bandwidth or per_byte, not both")
	case (listed && generated) || (listed && read) || (generated && read):
		return input.AtPath("", "give only one of links, topology and platform")
	case len(spec.Hosts) > 0 && !read:
		return input.AtPath("hosts", "this names the rows of a routing matrix, and no platform is given")
	case len(spec.Routers) > 0 && !listed:
		return input.AtPath("routers", "these are ends of links, and no links are given")
	case listed:
		err = l.readLinks()
	case generated && network.Routing == string(topology.Neighbours):
		return input.AtPath("network.routing", "a generated topology always routes")
	case generated:
		l.topology, err = spec.Topology.generate(max(l.firstLPs, 1), network.link())
	case read:
		l.topology, err = platform.Read(spec.Platform, platform.Options{
			Routing: cmp.Or(topology.Routing(network.Routing), topology.FewestHops), Hosts: spec.Hosts,
			Latency: spec.Defaults.Latency, Bandwidth: spec.Defaults.Bandwidth, SignalSpeed: spec.Defaults.SignalSpeed,
		})
		if err != nil && input.Under("", err).Path == "" {
			err = input.Under("platform", err)
		}
	}
	if err != nil {
		return err
	}
	return l.checkNetwork()
}

// link is a link with the network's costs.
func (n *Network) link() topology.Link {
	link := topology.NewLink(n.Startup, n.PerByte)
	if n.Bandwidth > 0 {
		link.PerByte = 1 / n.Bandwidth
	}
	link.InheritsLatency, link.InheritsPerByte = true, true
	return link
}

// checkNetwork refuses keys that would have no effect.
func (l *layout) checkNetwork() error {
	n := &l.spec.Network
	model := n.Model
	if l.topology != nil {
		model = cmp.Or(model, l.topology.Model)
	}
	switch {
	case n.Queues && model != tcpModel:
		return input.AtPath("network.queues", "only the tcp model has queues; set model: tcp")
	case !n.Queues && len(entries(n.NodeRates)) > 0:
		return input.AtPath("network.node_rates", "these are the rates of queues; set queues: true")
	case !n.Queues && len(entries(n.DNSRates)) > 0:
		return input.AtPath("network.dns_rates", "these are the rates of a queue; set queues: true")
	case n.Plugin != "" && (n.NIC > 0 || n.Queues || len(entries(n.Ranges)) > 0):
		return input.AtPath("network.plugin", "a network plugin prices every message, so nic, ranges and queues cannot be given with it")
	}
	return n.checkRanges(l.spec.Platform != "")
}

// readLinks takes each end that is no router for a node. Where the config lists
// processors, it must be one of theirs or the model's.
func (l *layout) readLinks() error {
	vertices, nodes := map[string]int32{}, []string(nil)
	add := func(name string) {
		if _, known := vertices[name]; !known {
			vertices[name], nodes = int32(len(nodes)), append(nodes, name)
		}
	}
	routers, filled := map[string]bool{}, map[string]bool{}
	for _, name := range l.spec.Routers {
		routers[name] = true
	}
	listsCPUs := l.spec.listsCPUs()
	var allowed []string
	for _, p := range slices.Concat(l.spec.Processors, l.declared) {
		filled[cmp.Or(p.Node, p.Name)], allowed = true, append(allowed, cmp.Or(p.Node, p.Name))
	}
	for i, link := range l.spec.Links {
		for _, end := range [][2]string{{"from", link.From}, {"to", link.To}} {
			if name := end[1]; listsCPUs && !filled[name] && !routers[name] {
				return input.AtPath(fmt.Sprintf("links[%d].%s", i, end[0]), "%s is no node, and not listed under routers; %s",
					input.Quote(name), input.Choices(name, slices.Concat(allowed, l.spec.Routers)))
			} else if !routers[name] {
				add(name)
			}
		}
	}
	graph := &topology.Graph{Routing: cmp.Or(topology.Routing(l.spec.Network.Routing), topology.Neighbours)}
	l.topology = &topology.Topology{Router: graph, Hosts: make([]topology.Host, len(nodes))}
	for i, name := range nodes {
		l.topology.Hosts[i].Name = name
	}
	for _, name := range l.spec.Routers {
		add(name)
	}
	l.topology.Switches = nodes[len(l.topology.Hosts):]
	for i, link := range l.spec.Links {
		switch {
		case link.From == link.To:
			return input.AtPath(fmt.Sprintf("links[%d]", i), "it joins %s to itself, but messages within a node are free", input.Quote(link.From))
		case link.Bandwidth > 0 && link.PerByte != nil:
			return input.AtPath(fmt.Sprintf("links[%d]", i), "give bandwidth or per_byte, not both")
		}
		own := link.over(l.spec.Network.link())
		graph.Join(l.topology, vertices[link.From], vertices[link.To], own)
		graph.Join(l.topology, vertices[link.To], vertices[link.From], own)
	}
	return nil
}

func (l Link) over(base topology.Link) topology.Link {
	if l.Bandwidth > 0 {
		base.PerByte = 1 / l.Bandwidth
	}
	return topology.Link{
		Latency: *cmp.Or(l.Startup, &base.Latency), PerByte: *cmp.Or(l.PerByte, &base.PerByte), RoundTrip: *cmp.Or(l.RTT, &base.RoundTrip),
		Background: *cmp.Or(l.Background, &base.Background), NodeDelay: *cmp.Or(l.NodeDelay, &base.NodeDelay),
		InheritsLatency: l.Startup == nil, InheritsPerByte: l.PerByte == nil && l.Bandwidth == 0,
	}
}

func (s *Shape) generate(lps int, link topology.Link) (*topology.Topology, error) {
	nodes := cmp.Or(s.Nodes, lps)
	sizes := []int{nodes}
	switch {
	case len(s.Dimensions) > 0 && s.Type != "torus":
		return nil, input.AtPath("topology.dimensions", "only a torus has dimensions")
	case len(s.Dimensions) > 0:
		product := 1.0
		for _, size := range s.Dimensions {
			product *= float64(size)
		}
		if product > topology.MaxHosts || len(s.Dimensions) > 20 || (s.Nodes > 0 && float64(s.Nodes) != product) {
			return nil, input.AtPath("topology.dimensions", "they make %g nodes; that must equal nodes if given, and be at most %d in at most 20 dimensions", product, topology.MaxHosts)
		}
		sizes = s.Dimensions
	case nodes > topology.MaxHosts:
		return nil, input.AtPath("topology", "a node for each LP exceeds the limit of %d; give nodes", topology.MaxHosts)
	case s.Type == "star":
		return topology.Star(nodes, link), nil
	case s.Type == "fat_tree":
		return topology.FatTree(nodes, s.Arity, link), nil
	case s.Type == "torus":
		rows := int(math.Sqrt(float64(nodes)))
		for nodes%rows != 0 {
			rows--
		}
		sizes = []int{nodes / rows, rows}
	}
	return topology.Torus(sizes, link), nil
}
