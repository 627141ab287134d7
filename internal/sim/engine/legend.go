package engine

import (
	"errors"
	"maps"
	"slices"

	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Explain joins the legends of the hardware, the network plugin and the model.
var Explain = NewMethod("legend", func(e *Engine, _ wire.None) (*wire.Legend, error) {
	model, err := legendOf(e.Plugin)
	if err != nil {
		return nil, err
	}
	network, err := legendOf(e.Network)
	if err != nil {
		return nil, err
	}
	l := &wire.Legend{Headlines: model.Headlines, Metrics: model.Metrics, Units: map[string]string{
		wire.Makespan: units.Time, "availability": units.Share, "downtime.*": units.Time, "crashes.lost_work": units.Time,
	}}
	for _, metric := range HardwareMetrics {
		if metric.Unit != "" {
			l.Units[metric.Name] = metric.Unit
		}
	}
	for name, dimension := range network.Units {
		l.Units["network."+name] = dimension
	}
	maps.Copy(l.Units, model.Units)
	for _, metric := range network.Metrics {
		l.Metrics = append(l.Metrics, wire.Metric{Name: "network." + metric.Name, Help: metric.Help})
	}
	if len(l.Headlines) > 0 {
		for _, name := range network.Headlines {
			l.Headlines = append(l.Headlines, "network."+name)
		}
	}
	own := HardwareMetrics
	if e.Kernel.Machine().HasFaults() {
		own = slices.Concat(own, faultMetrics)
	}
	for _, metric := range own {
		if !slices.ContainsFunc(model.Metrics, func(own wire.Metric) bool { return own.Name == metric.Name }) {
			l.Metrics = append(l.Metrics, metric)
		}
	}
	return l, nil
})

// legendOf is empty for a plugin that offers none.
func legendOf(plugin wire.Caller) (*wire.Legend, error) {
	if plugin == nil {
		return new(wire.Legend), nil
	}
	l, err := wire.Explain.Call(plugin, wire.None{})
	if errors.Is(err, wire.ErrUnknownMethod) || (err == nil && l == nil) {
		return new(wire.Legend), nil
	}
	return l, err
}
