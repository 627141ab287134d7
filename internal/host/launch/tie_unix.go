//go:build unix

package launch

import (
	"os"
	"os/exec"
	"syscall"
)

// tieToHost gives the plugin a process group, so that Ctrl-C reaches the host
// alone and a kill reaches the plugin's children too.
func tieToHost(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(command.SysProcAttr)
}

func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) } // it may be gone already
