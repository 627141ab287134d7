package main

func init() { benchmarks["balancing"] = benchBalancing }

const pdevsConfig = "configs/pdevs.yaml"

// smallPDEVS and largePDEVS both make about three million events.
func smallPDEVS(balancer string) []string {
	return []string{"model.rounds=30", "model.balancer=" + balancer}
}

func largePDEVS(balancer string) []string {
	return []string{"model.nodes=10000", "model.phases[0].span=6", "model.balancer=" + balancer}
}

func benchBalancing(s *session) {
	small := func(balancer string) measure { return s.rate(pdevsConfig, smallPDEVS(balancer)...) }
	large := func(balancer string) measure { return s.rate(pdevsConfig, largePDEVS(balancer)...) }
	s.compare("PDEVS, `enhanced`", eventRate, small("enhanced"), "`none`", small("none"), "≥ 0.5")
	s.compare("PDEVS, `predictive`", eventRate, small("predictive"), "`none`", small("none"), "")
	for _, balancer := range []string{"none", "enhanced"} {
		s.compare("PDEVS, 10,000 models, `"+balancer+"`", eventRate, large(balancer), "100 models", small(balancer), "≥ 0.33")
	}
}
