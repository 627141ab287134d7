package sdk

// The debugger's probe and the traces add their calls to the engine, so that they
// can run beside a kernel that is in the plugin.
import (
	_ "github.com/simsim-go/simsim/internal/probe"
	_ "github.com/simsim-go/simsim/internal/trace"
)
