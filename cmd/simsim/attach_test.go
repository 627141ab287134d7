//go:build unix

package main

import (
	"bufio"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/plugins/pingpong"
	"github.com/simsim-go/simsim/sdk"
)

type slowStarter struct{}

// Start stands still as at a breakpoint, for longer than the test's limits.hang.
func (slowStarter) Start(*sdk.Context[int])                     { time.Sleep(500 * time.Millisecond) }
func (slowStarter) Handle(*sdk.Context[int], *sdk.Message[int]) {}

func init() {
	programs["by-hand-pingpong"] = func() { sdk.Serve(pingpong.Plugin) }
	programs["by-hand-slow"] = func() {
		sdk.Serve(sdk.Define("slow", "", func(w *sdk.World[int], _ struct{}) error {
			w.Add("lp", slowStarter{})
			return nil
		}))
	}
}

// startByHand returns the setting that a plugin prints, and a function that ends it.
func startByHand(t *testing.T, program string) (setting string, stop func() error) {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, "--debug")
	stdout, err := command.StdoutPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if match := regexp.MustCompile(`(SIMSIM_ATTACH=)'(.*)'`).FindStringSubmatch(lines.Text()); match != nil {
			return match[1] + match[2], func() error {
				_ = command.Process.Signal(syscall.SIGTERM) // Wait tells
				return command.Wait()
			}
		}
	}
	t.Fatal("the plugin printed no address")
	return "", nil
}

func runAttached(setting string, args ...string) (output string, status int) {
	command := exec.Command("simsim", append([]string{"run"}, args...)...)
	command.Env = append(command.Environ(), setting)
	printed, _ := command.CombinedOutput() // the status tells
	return string(printed), command.ProcessState.ExitCode()
}

func testAttaching(t *testing.T, program string) {
	setting, stop := startByHand(t, program)
	config := filepath.Join(repository, "configs/pingpong.yaml")
	want := runJSON(t, config).Fingerprint
	for _, kernel := range []string{"auto", "host"} { // one process serves both
		if output, status := runAttached(setting, config, "--set", "plugin=./unbuilt", "--kernel", kernel); status != 0 || !strings.Contains(output, want) {
			t.Errorf("status %d, and no fingerprint %s in:\n%s", status, want, output)
		}
	}
	if err := stop(); err != nil {
		t.Error(err)
	}
	for wrong, want := range map[string]string{
		setting:                                 "no plugin waits at",
		strings.Replace(setting, "=1", "=2", 1): "protocol version 2",
		"SIMSIM_ATTACH=yes":                     "is not VERSION:NETWORK:ADDRESS",
	} {
		if output, status := runAttached(wrong, config); status != 2 || !strings.Contains(output, want) {
			t.Errorf("%s: status %d, and no %q in:\n%s", wrong, status, want, output)
		}
	}
}

func TestAttachToGo(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	testAttaching(t, "by-hand-pingpong")
}

func TestAttachToPython(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	testAttaching(t, pythonPlugin(t, "examples/pingpong.py"))
}

func TestAttachedPluginMayStandStill(t *testing.T) {
	t.Parallel()
	setting, stop := startByHand(t, "by-hand-slow")
	if output, status := runAttached(setting, writeFile(t, "config.yaml", "{plugin: slow, limits: {hang: 0.1}}")); status != 0 {
		t.Errorf("status %d:\n%s", status, output)
	}
	if err := stop(); err != nil {
		t.Error(err)
	}
}
