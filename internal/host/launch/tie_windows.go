package launch

import (
	"os"
	"os/exec"
	"syscall"
)

// tieToHost gives the plugin a process group, so that Ctrl-C reaches the host alone.
func tieToHost(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func killGroup(leader *os.Process) { _ = leader.Kill() } // it may be gone already
