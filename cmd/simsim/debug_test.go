package main

import (
	"bufio"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/viz/console"
)

func TestTheDebuggersPageListsEveryCommandAndName(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(repository, "docs", "debugger.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, table := range []string{markdown([]string{"Command", "Also", "Does"}, console.CommandRows()), markdown([]string{"Name", "Is"}, console.VariableRows())} {
		if !strings.Contains(string(page), table) {
			t.Errorf("docs/debugger.md lacks this table:\n%s", table)
		}
	}
}

func TestDebugServesThePageUntilInterrupted(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("skipped: no interrupt can be sent")
	}
	command := exec.CommandContext(t.Context(), "simsim", "debug", filepath.Join(repository, "configs", "pdevs.yaml"), "--web")
	stdout, err := command.StdoutPipe()
	if err != nil || command.Start() != nil {
		t.Fatal(err)
	}
	address, _ := bufio.NewReader(stdout).ReadString('\n')
	response, err := http.Get(strings.TrimSpace(address))
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %v, %v", address, response, err)
	}
	defer response.Body.Close()
	if err := command.Process.Signal(os.Interrupt); err != nil || command.Wait() != nil {
		t.Errorf("%v, %v", err, command.ProcessState)
	}
}

func TestDebugAtATerminal(t *testing.T) {
	t.Parallel()
	program, home := testkit.Program(t, "tmux"), t.TempDir()
	tmux := func(args ...string) string {
		command := exec.Command(program, append([]string{"-S", "tmux", "-f", os.DevNull}, args...)...)
		command.Dir, command.Env = home, append(os.Environ(), "HOME="+home, "XDG_CACHE_HOME="+home, "SHELL=/bin/sh")
		output, _ := command.CombinedOutput() // a failure shows as a screen that lacks something
		return string(output)
	}
	expect := func(text string, keys ...string) {
		t.Helper()
		for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
			screen := tmux("capture-pane", "-p")
			if strings.Contains(screen, text) {
				break
			} else if time.Now().After(deadline) {
				t.Fatalf("the screen lacks %q:\n%s", text, screen)
			}
		}
		tmux(append([]string{"send-keys"}, keys...)...)
	}
	tmux("new-session", "-d", "-x", "120", "-y", "200", "simsim", "debug", filepath.Join(repository, "configs", "pingpong.yaml"), "--set", "model.rounds=1e15")
	defer tmux("kill-server")
	expect("(simsim 0)", "ste", "Tab", " 2", "Enter")
	expect("(simsim 2)", "Enter")
	expect("(simsim 4)", "Up", "0", "Enter")
	expect("(simsim 24)", "continue", "Enter")
	for deadline := time.Now().Add(time.Minute); !strings.Contains(tmux("capture-pane", "-p"), "Paused") && time.Now().Before(deadline); {
		time.Sleep(time.Second) // an interrupt before the move begins only clears the line
		tmux("send-keys", "C-c")
	}
	expect("Paused.", "goto 3", "Enter")
	expect("Event 3 at time 5", "quit", "Enter")
}
