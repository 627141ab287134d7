package host

import (
	"context"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// externalNetwork is a second plugin, which prices the first one's messages.
type externalNetwork struct {
	*Plugin
	chosen config.Plugin
}

func (n *externalNetwork) close() {
	if n != nil {
		n.Close()
	}
}

// Call names the network plugin in its errors.
func (n *externalNetwork) Call(method string, argument []byte) ([]byte, error) {
	result, err := n.conn.Call(method, argument)
	if err != nil && !input.Is(err) {
		err = n.blame(err)
	}
	return result, err
}

// openNetwork returns the config's network plugin, or nil, and checks its
// parameters. The process serves one run after another.
func (s *Simulation) openNetwork(ctx context.Context, limits kernel.Limits) (wire.Caller, error) {
	const path = "hardware.network"
	p := s.plugin
	network, _ := s.setup.Find(path)
	name, parameters := network.Field("plugin"), network.Field("parameters")
	if name == nil || name.Text == "" {
		if parameters != nil {
			return nil, parameters.Pos.Errorf(path+".parameters", "these are for a network plugin, and none is named")
		}
		return nil, nil
	}
	if chosen := config.PluginAt(name); p.network == nil || p.network.chosen != chosen || p.network.Broken() {
		p.network.close()
		p.network = nil
		second, err := start(ctx, chosen, p.options, limits)
		if input.Is(err) {
			return nil, s.config.Locate(input.Under(path+".plugin", err))
		} else if err != nil {
			return nil, err
		}
		p.network = &externalNetwork{second, chosen}
	}
	resolved, err := p.network.description.Parameters.Resolve(parameters, path+".parameters", network.Pos)
	if err == nil {
		s.setup, err = s.setup.With(path+".parameters", resolved)
	}
	return p.network, err
}
