package wire

import (
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/variate"
)

// AskDistribution may be asked during any request. It spares an SDK in another
// language the parsing of distributions, units and trace files.
const AskDistribution Method[string, variate.Recipe] = "distribution"

// Defaults is the argument of ListMetrics, for an SDK that leaves its defaults
// to the host. Model is nil where a parameter is required.
type Defaults struct {
	Model *tree.Node `json:"model"`
}

const (
	// DebugArgument makes a plugin that a person started wait for hosts.
	DebugArgument = "--debug"
	// AttachVariable holds where such a plugin waits, as VERSION:NETWORK:ADDRESS.
	AttachVariable = "SIMSIM_ATTACH"
)
