package host

import (
	"slices"

	"github.com/simsim-go/simsim/internal/host/memory"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// SharedMemory makes the plugins that are started with it share limits.memory, as those
// of a sweep do. When together they pass it, the largest is ended, and its run fails.
// The zero value is ready to use.
type SharedMemory struct{ group memory.Group }

// Memory is the bytes that the plugin's process was last seen to use. A process does not
// give them back at once when its run is over.
func (p *Plugin) Memory() float64 { return p.memory.Used() }

func (p *Plugin) watchMemory(name string) {
	p.memory = p.options.Memory.group.Join(memory.Process{
		ID: p.conn.ProcessID(), Alone: slices.Contains(p.options.Builtins, name), End: p.conn.Abort,
	})
}

// limitMemory sets the limit for the next run, of the network plugin too.
func (p *Plugin) limitMemory(limits kernel.Limits) {
	limit := memory.DefaultLimit()
	if limits.Memory != nil {
		limit = *limits.Memory
	}
	p.memory.SetLimit(limit)
	if p.network != nil {
		p.network.memory.SetLimit(limit)
	}
}
