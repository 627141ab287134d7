package launch

import "syscall"

// dieWithParent also ends a plugin that has not reached its SDK yet.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
