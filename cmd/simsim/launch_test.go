//go:build unix

package main

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/sdk"
)

type starter func(c *sdk.Context[int])

func (s starter) Start(c *sdk.Context[int])                 { s(c) }
func (starter) Handle(*sdk.Context[int], *sdk.Message[int]) {}

func serveStarters(count int, start starter) {
	sdk.Serve(sdk.Define("starters", "", func(w *sdk.World[int], _ struct{}) error {
		w.AddMany("lp", count, func(int) sdk.Handler[int] { return start })
		return nil
	}))
}

func init() {
	programs["simsim-plugin-mute"] = func() {
		address := filepath.Join(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"), "socket")
		if listener, err := net.Listen("unix", address); err == nil {
			defer listener.Close()
			fmt.Printf("1|1|unix|%s|grpc\n", address)
			time.Sleep(time.Minute)
		}
	}
	programs["simsim-plugin-alarmist"] = func() {
		serveStarters(1, func(*sdk.Context[int]) {
			for _, to := range []*os.File{os.Stdout, os.Stderr} {
				fmt.Fprintln(to, "panic: is only a word\nan ordinary line")
			}
		})
	}
	programs["simsim-plugin-dawdler"] = func() {
		serveStarters(60, func(c *sdk.Context[int]) { time.Sleep(50 * time.Millisecond); c.After(1, "t", 0) })
	}
}

func runText(t *testing.T, config string, args ...string) (output string, exit int) {
	return runAttached("SIMSIM_ATTACH=", append(args, writeFile(t, "config.yaml", config))...)
}

func TestHangCoversTheTimeAfterTheHandshake(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	output, exit := runText(t, "{plugin: mute, limits: {hang: 2}}")
	if exit != 1 || !strings.Contains(output, "did not start to serve gRPC: it hangs: no answer in 2s (limits.hang)") {
		t.Errorf("status %d:\n%s", exit, output)
	}
}

func TestSlowStartsAreNoHang(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, kernel := range []string{"plugin", "host"} {
		if output, exit := runText(t, "{plugin: dawdler, limits: {hang: 2}}", "--kernel", kernel); exit != 0 {
			t.Errorf("%s: status %d:\n%s", kernel, exit, output)
		}
	}
	config := writeFile(t, "config.yaml", "{plugin: dawdler, limits: {hang: 2}}")
	expectAll(t, inFolder(t, ".", "sh", "-c", `printf 'queue\nstep\n' | simsim debug "$0"`, config), `Event 1 at time 1`, `(?s)\b60\b.*Event 1`)
}

func TestOnlyARealPanicIsLoggedAsAnError(t *testing.T) {
	t.Parallel()
	if output, exit := runText(t, "plugin: alarmist"); exit != 0 || strings.Contains(output, "ERROR") || strings.Count(output, "an ordinary line") != 2 {
		t.Errorf("status %d:\n%s", exit, output)
	}
	output, _ := runText(t, "{plugin: faulty, model: {fault: crash}}")
	expectAll(t, output, `ERROR.*goroutine \d+`, `exited .*panic: in a goroutine`)
}

func bothLanguages(t *testing.T, test func(t *testing.T, program string)) {
	t.Run("go", func(t *testing.T) { test(t, "by-hand-pingpong") })
	t.Run("python", func(t *testing.T) { test(t, pythonPlugin(t, "examples/pingpong.py")) })
}

func TestDebugSocketIsPrivateUnderAnyUmask(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	bothLanguages(t, func(t *testing.T, program string) {
		wrapper := filepath.Join(t.TempDir(), "lax")
		inFolder(t, ".", "sh", "-c", `printf '#!/bin/sh\numask 0; exec "%s" "$@"\n' "$1" > "$0" && chmod +x "$0"`, wrapper, program)
		setting, stop := startByHand(t, wrapper)
		_, socket, _ := strings.Cut(setting, ":unix:")
		if info, err := os.Stat(filepath.Dir(socket)); err != nil || info.Mode().Perm() != 0o700 {
			t.Errorf("the folder of %s: %v, %v", socket, info, err)
		}
		if err := stop(); err != nil {
			t.Error(err)
		}
	})
}

// The secret guards the loopback port of Windows, and is checked alike on a socket.
func TestPluginAnswersOnlyTheHostThatStartedIt(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	bothLanguages(t, func(t *testing.T, program string) {
		command := exec.CommandContext(t.Context(), program)
		command.Env = append(os.Environ(), "SIMSIM_PLUGIN=simsim", wire.TokenVariable+"=secret", "PLUGIN_UNIX_SOCKET_DIR="+shortTempDir(t))
		stdout, _ := command.StdoutPipe()
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = command.Wait() }) // the end of the test kills it
		line, _ := bufio.NewReader(stdout).ReadString('\n')
		conn, err := grpc.NewClient("unix:"+strings.Split(line+"|||", "|")[3], grpc.WithTransportCredentials(insecure.NewCredentials()))
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		err = conn.Invoke(t.Context(), "/plugin.GRPCController/Shutdown", new(emptypb.Empty), new(emptypb.Empty))
		if status.Code(err) != codes.Unauthenticated {
			t.Errorf("a shutdown with no secret: %v", err)
		}
		for token, want := range map[wire.Token]codes.Code{"": codes.Unauthenticated, "secreT": codes.Unauthenticated, "secret": codes.OK} {
			session, err := wire.NewPluginClient(conn).Session(t.Context(), grpc.PerRPCCredentials(token))
			if err == nil {
				_ = session.Send(&wire.Request{Body: &wire.Request_Call{Call: &wire.Call{Method: "describe", Json: []byte("{}")}}}) // Recv tells
				_, err = session.Recv()
			}
			if status.Code(err) != want {
				t.Errorf("with %q: %v", token, err)
			}
		}
	})
}

func shortTempDir(t *testing.T) string {
	dir, err := os.MkdirTemp("", "socket")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return dir
}

func TestPluginBehindAScriptThatReplacesTheRingStillRuns(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	config := filepath.Join(repository, "configs/pingpong.yaml")
	bothLanguages(t, func(t *testing.T, program string) {
		wrapper := filepath.Join(t.TempDir(), "wrapper")
		inFolder(t, ".", "sh", "-c", `printf '#!/bin/sh\nexec "%s" 3</dev/null 4>&-\n' "$1" > "$0" && chmod +x "$0"`, wrapper, program)
		if got := runJSON(t, config, "--kernel=host", "--set=plugin="+wrapper); got.Makespan != 40 {
			t.Errorf("makespan %g", got.Makespan)
		}
	})
}

// The first release is in the history of a full clone.
func TestPluginsOfTheFirstReleaseStillRun(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	needPython(t)
	dir := buildFolder(t)
	archive := exec.Command("git", "-C", repository, "archive", "-o", filepath.Join(dir, "first.tar"), "aa2a38d")
	if archive.Run() != nil {
		t.Skip("skipped: it needs git and the first release's commit")
	}
	inFolder(t, dir, "sh", "-ec", `tar xf first.tar; mkdir old
		echo 'package main; import ("github.com/simsim-go/simsim/sdk"; "github.com/simsim-go/simsim/plugins/pingpong"); func main() { sdk.Serve(pingpong.Plugin) }' > old/main.go
		go build -o go ./old
		printf '#!/bin/sh\nPYTHONPATH="%s/sdk/python" exec %s "%s/sdk/python/examples/pingpong.py"\n' "$PWD" "$0" "$PWD" > python; chmod +x python`, systemPython)
	config := filepath.Join(repository, "configs/pingpong.yaml")
	want := runJSON(t, config).Fingerprint
	for _, c := range [][2]string{{"go", "auto"}, {"go", "host"}, {"python", "auto"}} {
		if got := runJSON(t, config, "--set=plugin="+filepath.Join(dir, c[0]), "--kernel", c[1]); got.Fingerprint != want {
			t.Errorf("%v: fingerprint %s, want %s", c, got.Fingerprint, want)
		}
	}
	expectAll(t, inFolder(t, dir, "simsim", "run", config, "--set=plugin="+filepath.Join(dir, "go")), "runs more slowly until .* kernel version 1")
}
