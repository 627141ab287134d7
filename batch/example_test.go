package batch_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/plugins"
)

// A built-in plugin is this program, started again. A command makes this call first in main.
func init() { plugins.ServeIfAsked() }

// Ten messages each take the network's start-up time and 3 on a processor.
func ExampleRunSweep() {
	cfg, err := config.Parse("inline.yaml", []byte(`
plugin: pingpong
model: {rounds: 5, compute: 3}
sweep:
  axes: [{path: hardware.network.startup, values: [0, 1, 30]}]`))
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "sweep")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	// For Builtins, main must begin with plugins.ServeIfAsked().
	options := batch.Options{Host: host.Options{Builtins: plugins.Names()}}
	results, err := batch.RunSweep(context.Background(), cfg, dir, options)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, point := range results.Points {
		fmt.Println(results.Axes.Label(point.At), "takes", point.Estimate("makespan").Mean)
	}
	// Output:
	// hardware.network.startup=0 takes 30
	// hardware.network.startup=1 takes 40
	// hardware.network.startup=30 takes 330
}
