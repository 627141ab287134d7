package hardware

import "slices"

// Disk makes a processor a storage device of its node. Each piece of work on it is one
// access, and counts neither for the speed-up nor for the utilisation of the CPUs.
type Disk struct {
	Latency   float64 `json:"latency,omitempty" min:"0" unit:"time" help:"time for each access, besides that for its bytes; none if absent"`
	Bandwidth float64 `json:"bandwidth,omitempty" above:"0" unit:"bytes/time" help:"work on the disk is then a number of bytes; if absent, it is a time"`
}

// diskSettings are what a disk starts from, in place of those for CPUs.
func diskSettings(cpu Settings) Settings {
	return Settings{Factor: 1, Cores: 1, CPUs: 1, Discipline: FIFO, Quantum: cpu.Quantum, Turns: cpu.Turns}
}

// listsCPUs reports whether the config lists any processor that is no disk.
func (s *Spec) listsCPUs() bool {
	return slices.ContainsFunc(s.Processors, func(p Processor) bool { return p.Disk == nil })
}

// diskOf returns nil for a CPU.
func (l *layout) diskOf(processor int32) *Disk {
	if int(processor) < len(l.named) {
		return l.named[processor].Disk
	}
	return nil
}

// access adds a disk's latency to the time for some work. It returns the work as an
// overhead, which is no part of SerialTime.
func (d *Disk) access(need, work float64) (time, overhead float64) {
	if d == nil || work <= 0 {
		return need, work
	}
	return need + d.Latency, -work
}
