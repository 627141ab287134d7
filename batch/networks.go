package batch

import (
	"sync"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

const networkParameters = "hardware.network.parameters"

// networkPlugin is what a study must know of a second plugin, to hash it and its files.
type networkPlugin struct {
	executable string
	sources    []string
	parameters *schema.Schema
}

// networkPlugins asks each of a study's network plugins once.
type networkPlugins struct {
	start  func(name string) (*host.Plugin, error)
	mutex  sync.Mutex
	byName map[string]*networkPlugin
}

// of returns a setup's network plugin, or nil if it has none that starts.
func (n *networkPlugins) of(setup *tree.Node) *networkPlugin {
	node := setup.Field("hardware").Field("network").Field("plugin")
	if node == nil || node.Text == "" {
		return nil
	}
	name := config.PluginAt(node).Name
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if network, asked := n.byName[name]; asked {
		return network
	}
	if n.byName == nil {
		n.byName = map[string]*networkPlugin{}
	}
	n.byName[name] = nil
	plugin, err := n.start(name)
	if err != nil {
		return nil // its runs will say what is wrong
	}
	defer plugin.Close()
	n.byName[name] = &networkPlugin{plugin.Executable(), plugin.Description().SourceFiles(), plugin.Description().Parameters}
	return n.byName[name]
}

func (n *networkPlugins) sourcesOf(executable string) []string {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	for _, network := range n.byName {
		if network != nil && network.executable == executable {
			return network.sources
		}
	}
	return nil
}

// withNetworkParameters gives the files among a network plugin's parameters their
// absolute paths, which a config's own schema cannot do.
func (s *study) withNetworkParameters(setup *tree.Node) (*tree.Node, *networkPlugin) {
	network := s.networks.of(setup)
	if network == nil {
		return setup, nil
	}
	if parameters, given := setup.Find(networkParameters); given {
		if parameters.Pos.Dir == "" { // stored by the first release, as it was written
			parameters = grid.WrittenIn(parameters, s.manifest.SourceDir)
		}
		setup, _ = setup.With(networkParameters, grid.Anchor(network.parameters, parameters)) // the path exists
	}
	return setup, network
}
