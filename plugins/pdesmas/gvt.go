package pdesmas

// wave is a CLP's part in finding global virtual time (GVT): the step before
// which every write has been applied and every answer is final.
//
// A wave takes the last GVT down the tree and brings the next one up. Links keep
// their order, so it sweeps all older messages before it, except those that a CLP
// sends down after the wave has passed. The next GVT is the least of their steps
// and those of the agents.
type wave struct {
	gvt    int32
	lowest int32
	// lowestApplied is the least step written here since the last report. Under
	// range routing, the bounds that cover such a write may still be on their way
	// down another branch, where only the next wave catches them.
	lowestApplied int32
	awaited       int
}

func (n *clp) beginWave(c *context, gvt int32) {
	n.lowest, n.awaited = never, len(n.links)-1
	for port := leftPort; int(port) < len(n.links); port++ {
		n.send(c, port, &Message{op: opGVT, ticket: ticket{step: gvt}})
	}
	if passed := gvt - n.gvt; passed > 0 {
		n.gvt = gvt
		n.collectFossils()
		for typ := range n.shelves {
			n.shelves[typ].standing.forget(int(passed))
			if n.sim.byRange {
				n.advertise(c, uint8(typ))
			}
		}
	}
	if n.awaited == 0 && int(gvt) < n.sim.Steps {
		n.report(c)
	}
}

func (n *clp) takeReport(c *context, step int32) {
	n.lowest = min(n.lowest, step)
	n.awaited--
	if n.awaited == 0 {
		n.report(c)
	}
}

func (n *clp) report(c *context) {
	lowest := min(n.lowest, n.lowestApplied)
	n.lowestApplied = never
	if n.node != 1 {
		n.send(c, parentPort, &Message{op: opReport, ticket: ticket{step: lowest}})
		return
	}
	n.sim.waves++
	n.sim.ranges.forgetBefore(n.gvt) // every CLP has heard of it
	if lowest > n.gvt {
		n.sim.progress.Add(c.Now(), float64(lowest))
	}
	// Only a message about a query that was withdrawn can be older than GVT.
	n.beginWave(c, max(lowest, n.gvt))
}
