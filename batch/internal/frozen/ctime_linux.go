package frozen

import (
	"io/fs"
	"syscall"
)

// changeTime moves also where a tool such as cp -p puts the time of modification back.
func changeTime(info fs.FileInfo) int64 {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return stat.Ctim.Nano()
	}
	return 0
}
