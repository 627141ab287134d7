//go:build unix && !linux

package launch

import "syscall"

// dieWithParent has no system call here; the lifeline serves alone.
func dieWithParent(*syscall.SysProcAttr) {}
