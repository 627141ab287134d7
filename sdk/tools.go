package sdk

// The live runtime, the debugger's probe and the traces add their calls to the engine, so that they
// can run beside a kernel that is in the plugin.
import (
	_ "github.com/simsim-go/simsim/internal/sim/inspect"
	_ "github.com/simsim-go/simsim/internal/sim/live"
	_ "github.com/simsim-go/simsim/internal/sim/trace"
)
