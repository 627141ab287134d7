//go:build !linux

package memory

import "github.com/shirou/gopsutil/v4/process"

func resident(p *process.Process) uint64 {
	info, err := p.MemoryInfo()
	if err != nil {
		return 0 // it has ended
	}
	return info.RSS
}
