package main

func init() { benchmarks["pdesmas"] = benchPDESMAS }

const (
	pdesmasConfig = "configs/pdesmas.yaml"
	pdesmasModel  = "model={agents: 1000, depth: 6, window: 4, migration: true, application: synthetic, synthetic: {ssvs: 100000, dimensions: 2}}"
)

func benchPDESMAS(s *session) {
	const label = "PDES-MAS, 1,000 agents, 100,000 SSVs, depth 6, "
	for _, size := range []struct{ routing, steps string }{{"address", "8"}, {"range", "30"}} {
		s.compare(label+size.routing+" routing", eventRate,
			s.rate(pdesmasConfig, pdesmasModel, "model.routing="+size.routing, "model.steps="+size.steps),
			"ns-3 1024×16", s.peer("ns3", 1024, 16, 2_000_000), "≥ 0.25")
	}
	memory := func(steps string) measure {
		return s.memory(pdesmasConfig, pdesmasModel, "model.routing=range", "model.steps="+steps)
	}
	s.compare(label+"peak memory after 120 steps", "MiB", memory("120"), "after 30", memory("30"), "about 1")
}
