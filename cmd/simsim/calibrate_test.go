//go:build unix

package main

import (
	"bufio"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

// firstLine starts simsim in a process group of its own, and waits for a line of output.
func firstLine(t *testing.T, args ...string) (*exec.Cmd, string) {
	t.Helper()
	command := exec.Command("simsim", args...)
	output, err := command.StdoutPipe()
	if command.Stderr, command.SysProcAttr = command.Stdout, (&syscall.SysProcAttr{Setpgid: true}); err == nil {
		err = command.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
	line, err := bufio.NewReader(output).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	return command, line
}

func TestCalibrateAgainstAListener(t *testing.T) {
	_, line := firstLine(t, "calibrate", "--listen", "127.0.0.1:0")
	address := strings.Fields(line)[2]
	if out := simsim(t, "calibrate", "--peer", address, "--out", filepath.Join(t.TempDir(), "link.yaml")); !strings.Contains(string(out), "TCP to "+address) {
		t.Errorf("got %s", out)
	}
}

func TestCtrlCEndsALiveRun(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	run, line := firstLine(t, "validate", filepath.Join(repository, "configs/pingpong.yaml"), "--time-unit=1s", "--runs=1", "--share-cores")
	if !strings.Contains(line, "starting 1 live runs") {
		t.Fatal(line)
	}
	interrupt(t, run)
}
