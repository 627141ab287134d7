//go:build !linux

package frozen

import "io/fs"

func changeTime(fs.FileInfo) int64 { return 0 }
