//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/dev/testkit"
)

var thirdEvent = regexp.MustCompile(`process (\d+) is at`)

// underWay starts a run in a process group of its own, as a shell does, and returns
// once its plugin has reached the fault.
func underWay(t *testing.T, plugin, fault string, args ...string) (run *exec.Cmd, stdout *bytes.Buffer, pluginID int) {
	t.Helper()
	config := writeFile(t, "faulty.yaml", "{plugin: '"+plugin+"', model: {fault: "+fault+"}}")
	run, stdout = exec.Command("simsim", append([]string{"run", config}, args...)...), new(bytes.Buffer)
	run.Stdout, run.SysProcAttr = stdout, &syscall.SysProcAttr{Setpgid: true}
	stderr, err := run.StderrPipe()
	if err == nil {
		err = run.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = run.Process.Kill() })
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if match := thirdEvent.FindStringSubmatch(lines.Text()); match != nil {
			go func() { _, _ = io.Copy(io.Discard, stderr) }()
			pluginID, _ = strconv.Atoi(match[1])
			return run, stdout, pluginID
		}
	}
	t.Fatal("the plugin never reached its third event")
	return
}

func awaitEnd(t *testing.T, id int) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); syscall.Kill(id, 0) == nil; time.Sleep(10 * time.Millisecond) {
		// An orphan stays a zombie where nothing reaps it.
		if status, _ := os.ReadFile("/proc/" + strconv.Itoa(id) + "/stat"); strings.Contains(string(status), ") Z ") {
			return
		}
		if time.Now().After(deadline) {
			_ = syscall.Kill(id, syscall.SIGKILL)
			t.Fatal("the plugin has outlived its host")
		}
	}
}

func TestNoPluginOutlivesAKilledHost(t *testing.T) {
	// Behind a script that does not exec, only the closing of its input reaches the plugin.
	wrapper := writeFile(t, "wrapper", "#!/bin/sh\nsimsim-plugin-faulty\necho over\n")
	if err := os.Chmod(wrapper, 0o755); err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2]string{{"faulty", "hang"}, {"faulty", "endless"}, {wrapper, "hang"}} {
		run, _, plugin := underWay(t, c[0], c[1])
		if err := run.Process.Kill(); err != nil {
			t.Fatal(err)
		}
		_ = run.Wait()
		awaitEnd(t, plugin)
	}
}

func interrupt(t *testing.T, run *exec.Cmd) {
	t.Helper()
	if err := syscall.Kill(-run.Process.Pid, syscall.SIGINT); err != nil {
		t.Fatal(err)
	}
	if _ = run.Wait(); run.ProcessState.ExitCode() != 1 {
		t.Errorf("after Ctrl-C: %v", run.ProcessState)
	}
}

func TestCtrlCPrintsPartialResults(t *testing.T) {
	run, stdout, plugin := underWay(t, "faulty", "endless", "--json", "--kernel=host")
	interrupt(t, run)
	awaitEnd(t, plugin)
	var result host.Result
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil || !result.Partial || result.StopReason != "interrupted" || result.Makespan != float64(result.Events) {
		t.Errorf("%v\n%s", err, stdout)
	}
	run, stdout, _ = underWay(t, "faulty", "endless")
	if interrupt(t, run); !strings.Contains(stdout.String(), "PARTIAL") {
		t.Errorf("got %s", stdout)
	}
}

func TestCtrlCEndsAHungPlugin(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	run, _, plugin := underWay(t, "faulty", "hang", "--set=limits.hang=0")
	interrupt(t, run)
	awaitEnd(t, plugin)
}
