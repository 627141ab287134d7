package memory

import "github.com/shirou/gopsutil/v4/process"

// resident leaves out mapped files, such as the program, which a sweep's plugins share.
func resident(p *process.Process) uint64 {
	info, err := p.MemoryInfoEx()
	if err != nil {
		return 0 // it has ended
	}
	return info.RSS - min(info.Shared, info.RSS)
}
