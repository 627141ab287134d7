// Package ethernet is a network model in a plugin of its own: one half-duplex
// Ethernet segment, on which all nodes take turns, message by message.
package ethernet

import (
	"math"

	"github.com/simsim-go/simsim/sdk"
)

// Plugin is the model, for sdk.Serve.
var Plugin = sdk.Define("ethernet", "a network model for hardware.network.plugin: one Ethernet segment that all nodes share", build)

type params struct {
	Bandwidth   float64 `default:"100Mbit/s" above:"0" unit:"bytes/time" help:"of the segment"`
	Propagation float64 `default:"5us" min:"0" unit:"time" help:"from one node to another"`
	MTU         float64 `default:"1500" min:"46" unit:"bytes" help:"largest payload of a frame"`
}

// IEEE 802.3, in bytes. The overhead is preamble, header, checksum and the gap after a frame.
const (
	frameOverhead = 8 + 14 + 4 + 12
	leastPayload  = 46
)

func build(w *sdk.World[struct{}], p params) error {
	frames := w.Counter("frames", "frames sent")
	waits := w.Tally("wait", "time that a message waits for the segment")
	w.Unit("time", "wait")
	w.Headline("wait.mean")
	var free float64
	w.Network(func(m sdk.Crossing) float64 {
		count := max(1, math.Ceil(m.Size/p.MTU))
		padding := max(0, leastPayload-(m.Size-(count-1)*p.MTU))
		wait := max(0, free-m.Departure)
		sending := (m.Size + padding + count*frameOverhead) / p.Bandwidth
		free = m.Departure + wait + sending
		frames.Add(count)
		waits.Add(wait)
		return wait + sending + p.Propagation
	})
	return nil
}
