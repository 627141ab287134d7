package main

func init() { benchmarks["balancing"] = benchBalancing }

func benchBalancing(s *session) {
	// Both sizes make about three million events.
	small := func(balancer string) measure {
		return s.rate("configs/pdevs.yaml", "model.rounds=30", "model.balancer="+balancer)
	}
	large := func(balancer string) measure {
		return s.rate("configs/pdevs.yaml", "model.nodes=10000", "model.phases[0].span=6", "model.balancer="+balancer)
	}
	s.compare("PDEVS, `enhanced`", eventRate, small("enhanced"), "`none`", small("none"), "≥ 0.5")
	s.compare("PDEVS, `predictive`", eventRate, small("predictive"), "`none`", small("none"), "")
	for _, balancer := range []string{"none", "enhanced"} {
		s.compare("PDEVS, 10,000 models, `"+balancer+"`", eventRate, large(balancer), "100 models", small(balancer), "≥ 0.33")
	}
}
