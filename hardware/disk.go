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

// Access returns the time that a disk needs for a piece of work, or false for a CPU. The
// kernel gives it to the disk as an Overhead, since it is no work of the model's.
func (m *Machine) Access(processor int32, work float64) (time float64, isDisk bool) {
	d := m.diskOf(processor)
	if d == nil {
		return 0, false
	}
	return d.Latency + float64(work*m.accounts[processor].factor), true
}
