package pdesmas

import "github.com/simsim-go/simsim/sdk"

// cachedSSVs is about as many SSVs as stay in the processor's cache anyway.
const cachedSSVs = 16_000

// warm fetches an LP shortly before its event. The kernel then fetches the message too.
func (s *simulation) warm(lp sdk.LP, stage int) {
	agent := int(lp) + 1 - len(s.clps)
	if agent < 0 || agent >= len(s.agents) {
		return // the CLPs are few or seldom reached, and the plugin may have added LPs of its own
	}
	switch a := s.agents[agent]; stage {
	case 0:
		sdk.Prefetch(a)
	case 1:
		sdk.PrefetchSlice(a.answers)
	}
}

// warmFor fetches what a message's receiver will look up, while the message is on its way.
func (s *simulation) warmFor(to sdk.LP, m *Message) {
	switch node := int(to) + 1; {
	case node >= len(s.clps):
	case m.op == opAnswer && m.isRange:
		sdk.Prefetch(&s.clps[node].merges[m.merge])
	case m.op == opRead || m.op == opWrite || m.op == opAnti:
		if m.hops == 0 {
			sdk.Prefetch(&s.routes[m.id])
		} else if s.routes[m.id] == int32(node) {
			sdk.Prefetch(&s.variables[m.id])
		}
	}
}
