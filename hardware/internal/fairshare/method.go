package fairshare

// method is a way to set the levels.
type method uint8

const (
	following method = iota
	sweeping
	layering
)

const (
	// minSwept bottlenecks are too few for a sweep to pay, and minLayered for layers.
	minSwept   = 32
	minLayered = 512
	// linkWork is the work for a level, where that for a crossing is 1.
	linkWork = 8
	// Following a change costs about sweepGain times as much as sweeping over the same links.
	sweepGain = 12
	// Layers pay from a work of minLayerWork for each settle, up to one part in layerGain of a sweep's.
	minLayerWork = 100
	layerGain    = 8
	// window is the number of settles between choices of the method.
	window = 256
	// A level that falls by more than a factor of steep has swamped the other charges on its links.
	steep = 16
)

// chooseMethod goes by counts, never by host time, since the methods round differently.
func (s *System) chooseMethod() {
	s.settles++
	if s.settles < window {
		return
	}
	best := s.bestMethod()
	s.reach, s.settles = 0, 0
	if best != s.method {
		s.switchTo(best)
	} else if best == sweeping {
		s.sweep.refresh()
	}
}

// bestMethod favours the present one, since a switch takes time.
func (s *System) bestMethod() method {
	bottlenecks := len(s.ends) + len(s.sweep.order) + len(s.layers.bottlenecks)
	whole := linkWork*bottlenecks + s.crossings.count
	work, followed := s.reach/window, sweepGain*s.reach/window
	switch {
	case s.method == layering && 2*bottlenecks > minLayered && 2*work > minLayerWork && 2*layerGain*work < 3*whole:
		return layering
	case bottlenecks > minLayered && work > minLayerWork && layerGain*work < whole:
		return layering
	case s.method == sweeping && 2*followed >= whole:
		return sweeping
	case bottlenecks > minSwept && followed > whole:
		return sweeping
	}
	return following
}

func (s *System) switchTo(m method) {
	switch s.method {
	case sweeping:
		s.stopSweeping()
	case layering:
		s.stopLayers()
	}
	switch m {
	case sweeping:
		s.startSweeping()
	case layering:
		s.startLayers()
	}
}

// takeBottlenecks empties ends, which serves only to follow changes.
func (s *System) takeBottlenecks() (bottlenecks []*Link) {
	for _, end := range s.ends {
		bottlenecks = append(bottlenecks, end.value)
		end.value.endPlace = 0
	}
	s.ends = s.ends[:0]
	return bottlenecks
}
