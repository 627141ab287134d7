package host_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
)

// glutton fills that many MiB in its one handler, and then keeps them for some seconds.
var glutton = sdk.Define("glutton", "for tests", func(w *sdk.World[int], p appetite) error {
	w.Add("glutton", p)
	return nil
})

type appetite struct{ Size, Seconds int }

func (appetite) Start(c *sdk.Context[int]) { c.After(1, "eat", 0) }

func (a appetite) Handle(*sdk.Context[int], *sdk.Message[int]) {
	food := make([]byte, a.Size<<20)
	for i := 0; i < len(food); i += 4096 {
		food[i] = 1
	}
	time.Sleep(time.Duration(a.Seconds) * time.Second)
	runtime.KeepAlive(food)
}

func TestMain(m *testing.M) {
	if !sdk.ServeBuiltin(glutton) {
		os.Exit(m.Run())
	}
}

func feed(t *testing.T, options host.Options, plugin, limit string, size, seconds int) error {
	cfg, err := config.Parse("c.yaml", fmt.Appendf(nil, "{plugin: %q, limits: {memory: %s}, model: {size: %d, seconds: %d}}", plugin, limit, size, seconds))
	if err != nil {
		return err
	}
	options.Builtins = []string{"glutton"}
	_, err = host.Run(t.Context(), cfg, options)
	return err
}

func isBreach(err error) bool { return err != nil && strings.Contains(err.Error(), "limits.memory") }

func TestAPluginThatPassesTheMemoryLimitIsEnded(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, kernel := range []host.Placement{host.InPlugin, host.InHost} {
		if err := feed(t, host.Options{Kernel: kernel}, "glutton", "80MiB", 120, 15); !isBreach(err) || host.IsInputError(err) {
			t.Errorf("%s: got %v", kernel, err)
		}
	}
	if err := feed(t, host.Options{}, "glutton", "0", 120, 1); err != nil {
		t.Errorf("with no limit: %v", err)
	}
}

func TestTheMemoryLimitCoversAPluginsChildren(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("it needs a shell")
	}
	self, err := os.Executable()
	script := filepath.Join(t.TempDir(), "wrapper")
	if err == nil {
		err = os.WriteFile(script, fmt.Appendf(nil, "#!/bin/sh\n'%s' --serve-builtin glutton\nexit $?\n", self), 0o755)
	}
	if err == nil {
		err = feed(t, host.Options{}, script, "80MiB", 120, 15)
	}
	if !isBreach(err) {
		t.Errorf("got %v", err)
	}
}

func TestOfPluginsThatShareTheLimitTheLargestIsEnded(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	if build, _ := debug.ReadBuildInfo(); build != nil && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("skipped: the race detector doubles the plugins' memory")
	}
	options := host.Options{Memory: new(host.SharedMemory)}
	var large, small error
	var both sync.WaitGroup
	both.Go(func() { large = feed(t, options, "glutton", "250MiB", 200, 15) })
	both.Go(func() { small = feed(t, options, "glutton", "250MiB", 70, 3) })
	both.Wait()
	if !isBreach(large) || small != nil {
		t.Errorf("the large one gives %v, and the small one %v", large, small)
	}
}
