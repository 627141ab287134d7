package kernel

// withOverheads adds the processor's part in messages between nodes as work: first
// for the one that has arrived, and before each that is sent.
func (k *Kernel) withOverheads(actions Actions) Actions {
	m, processor := k.machine, k.origin.Processor
	charged := k.charged[:0]
	charge := func(time float64) {
		if time > 0 {
			charged.Add(Compute).Value = m.Overhead(processor, time)
		}
	}
	sending, receiving := m.Overheads()
	if k.cameFromAfar {
		charge(receiving)
	}
	for _, a := range actions {
		if a.Op == Send && uint32(a.LP) < uint32(k.names.Len()) && m.Remote(processor, m.ProcessorOf(a.LP)) {
			charge(sending)
		}
		charged = append(charged, a)
	}
	k.charged = charged
	return charged
}
