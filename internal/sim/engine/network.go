package engine

import (
	"errors"

	"github.com/simsim-go/simsim/hardware"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

const networkPath = "hardware.network.plugin"

// connectNetwork builds the network plugin's model afresh, and hands it the messages.
func (e *Engine) connectNetwork(m *hardware.Machine, quiet bool) error {
	spec := e.Setup.Hardware.Network
	switch {
	case spec.Plugin == "":
		return nil
	case e.Network == nil:
		return input.AtPath(networkPath, "a second plugin needs the host to start it")
	}
	request := wire.BuildRequest{Seed: e.Setup.Seed, Model: spec.Parameters, MaxLPs: e.Setup.Limits.LPs, Quiet: quiet}
	if _, err := wire.Build.Call(e.Network, request); err != nil {
		return below("hardware.network.parameters", err)
	}
	carry := wire.RowCarrier(e.Network)
	_, err := carry(nil)
	if errors.Is(err, wire.ErrUnknownMethod) {
		carry = func(crossings []hardware.Crossing) ([]float64, error) { return wire.Carry.Call(e.Network, crossings) }
		_, err = carry([]hardware.Crossing{})
	}
	if errors.Is(err, wire.ErrUnknownMethod) {
		return input.AtPath(networkPath, "%s is no network model", input.Quote(spec.Plugin))
	} else if err != nil {
		return err
	}
	m.UseExternal(carry)
	return nil
}

func (e *Engine) reportNetwork(r *Result, at wire.Moment) error {
	if e.Network == nil {
		return nil
	}
	report, err := wire.Summary.Call(e.Network, at)
	for name, value := range report.Metrics {
		r.Metrics["network."+name] = value
	}
	r.Tables, r.Warnings = append(r.Tables, report.Tables...), append(r.Warnings, report.Warnings...)
	return err
}
