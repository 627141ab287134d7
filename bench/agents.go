package main

import "fmt"

func init() { benchmarks["agents"] = benchAgents }

const agentsConfig = "configs/agents.yaml"

func benchAgents(s *session) {
	// visit measures the nanoseconds of host time for each visit to a remote server.
	visit := func(serverType string, concatenate bool, horizon float64) measure {
		return func() float64 {
			result, _ := s.run(agentsConfig, "model.arrival.rate=0.2", "model.server_type="+serverType,
				fmt.Sprint("model.concatenate=", concatenate), fmt.Sprint("model.analysis.horizon=", horizon))
			return 1e9 * result.HostSeconds / result.Metrics["residence.count"]
		}
	}
	ns3 := s.ns3(1024, 1)
	for _, servers := range []struct{ kind, hers string }{{"file", "0.75"}, {"compute", "0.11"}} {
		label, concatenated := "Agents, a visit to a concatenated "+servers.kind+" server", visit(servers.kind, true, 2e5)
		s.compare(label, "ns", concatenated, "an ns-3 1024×1 event", func() float64 { return 1e3 / ns3() }, "≤ 5")
		s.compare(label, "ns", concatenated, "a detailed one", visit(servers.kind, false, 1e5), "Flüs: "+servers.hers)
	}
	memory := func(batches int) measure {
		return s.memory(agentsConfig, "model.concatenate=true", "model.servers=2", "model.analysis.relative_error=0",
			fmt.Sprint("model.analysis.max_batches=", batches))
	}
	s.compare("Agents, peak memory after 1,000,000 round trips", "MiB", memory(200), "after 100,000", memory(20), "about 1")
}
