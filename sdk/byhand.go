package sdk

import (
	"fmt"
	"os"
)

// serveByHand is what a plugin does when a person starts it, and returns its exit status.
func serveByHand(p *Plugin, args []string) int {
	fmt.Fprintf(os.Stderr, "This is the SimSim plugin %q: %s.\nName it in a config (plugin: %s), and give that to simsim run.\n", p.name, p.summary, args[0])
	return 2
}
