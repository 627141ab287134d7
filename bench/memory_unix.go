//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// peakBytes covers the children that the process waited for, so its plugin too.
func peakBytes(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak * 1024
}
