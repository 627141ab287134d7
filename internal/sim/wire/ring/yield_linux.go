package ring

import "syscall"

// CanYield says that this system lets a spinning thread offer its core to another.
const CanYield = true

func yield() { _, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) } // it never fails
