package host_test

import (
	"context"
	"fmt"
	"log"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/plugins"
)

// A built-in plugin is this program, started again. A command makes this call first in main.
func init() { plugins.ServeIfAsked() }

// Ten messages each take 1 on the network and 3 on a processor.
func ExampleRun() {
	cfg, err := config.Parse("inline.yaml", []byte("{plugin: pingpong, model: {rounds: 5, compute: 3}}"))
	if err != nil {
		log.Fatal(err)
	}
	// For Builtins, main must begin with plugins.ServeIfAsked().
	result, err := host.Run(context.Background(), cfg, host.Options{Builtins: plugins.Names()})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Makespan, result.Metrics["network.messages"])
	// Output: 40 10
}

// One process serves any number of runs.
func ExamplePlugin_Run() {
	ctx := context.Background()
	cfg, err := config.Load("../configs/pingpong.yaml")
	if err != nil {
		log.Fatal(err)
	}
	plugin, err := host.Start(ctx, cfg, host.Options{Builtins: plugins.Names()})
	if err != nil {
		log.Fatal(err)
	}
	defer plugin.Close()
	for _, startup := range []string{"0", "4", "-1"} {
		variant, err := cfg.With("hardware.network.startup", startup)
		if err != nil {
			fmt.Println(err)
			return
		}
		switch result, err := plugin.Run(ctx, variant); {
		case host.IsInputError(err):
			fmt.Println(startup, "is refused")
		case err != nil:
			fmt.Println(err)
		default:
			fmt.Println(startup, "takes", result.Makespan)
		}
	}
	// Output:
	// 0 takes 20
	// 4 takes 100
	// -1 is refused
}
