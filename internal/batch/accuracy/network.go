// Package accuracy ties predictions to reality: it fits hardware and parameters to
// measurements, and sets predictions beside live runs.
package accuracy

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/live"
)

// Network is a fitted cost of messages, in seconds. One of s bytes takes
// SendOverhead + Startup + s × PerByte + ReceiveOverhead.
type Network struct {
	Source          string  `json:"source"`
	Startup         float64 `json:"startup"`
	PerByte         float64 `json:"per_byte"`
	SendOverhead    float64 `json:"send_overhead"`
	ReceiveOverhead float64 `json:"receive_overhead"`
	// Ranges replace Startup and PerByte for larger messages.
	Ranges []Range `json:"ranges,omitempty"`
	// Samples are what it was fitted to.
	Samples []Sample `json:"samples"`
	// Warnings say what had to be assumed about a file.
	Warnings []string `json:"warnings,omitempty"`
}

// Sample is a measured cost beside the fit.
type Sample struct {
	live.Cost
	Fitted float64 `json:"fitted"`
	// Residual is Fitted/Time - 1.
	Residual float64 `json:"residual"`
}

var probeSizes = []float64{0, 64, 256, 1 << 10, 4 << 10, 16 << 10, 64 << 10, 256 << 10, 1 << 20}

// MeasureNetwork measures and fits the way to a listener, or loopback if address is "".
func MeasureNetwork(ctx context.Context, address string) (*Network, error) {
	return measureNetwork(ctx, address, 0)
}

func measureNetwork(ctx context.Context, address string, pause time.Duration) (*Network, error) {
	costs, err := live.Measure(ctx, address, probeSizes, pause)
	if err != nil {
		return nil, err
	}
	if address == "" {
		address = "loopback"
	}
	return FitNetwork("TCP to "+address, costs)
}

// FitNetwork fits a line by least squares of the relative error, so that large
// messages do not drown small ones. Neither coefficient is negative.
func FitNetwork(source string, costs []live.Cost) (*Network, error) {
	if !slices.ContainsFunc(costs, func(c live.Cost) bool { return c.Size != costs[0].Size }) {
		return nil, input.AtLine(source, 0, "a fit needs the times of at least two sizes")
	}
	fixed, perByte := fitLine(costs)
	if math.IsNaN(fixed+perByte) || math.IsInf(fixed+perByte, 0) {
		return nil, input.AtLine(source, 0, "the sizes or times span too many orders of magnitude for a fit")
	}
	n := &Network{Source: source, PerByte: perByte}
	for _, c := range costs {
		fitted := fixed + perByte*c.Size
		n.Samples = append(n.Samples, Sample{c, fitted, fitted/c.Time - 1})
	}
	n.splitFixed(fixed)
	return n, nil
}

func fitLine(costs []live.Cost) (fixed, perByte float64) {
	var sizes, times, weights []float64
	for _, c := range costs {
		ratio := costs[0].Time / c.Time
		sizes, times, weights = append(sizes, c.Size), append(times, c.Time), append(weights, ratio*ratio)
	}
	// Gonum takes weights for counts, so they must sum to well above 1.
	for i, least := 0, slices.Min(weights); i < len(weights); i++ {
		weights[i] /= least
	}
	fixed, perByte = stat.LinearRegression(sizes, times, weights, false)
	if perByte < 0 {
		return stat.Mean(times, weights), 0
	} else if fixed < 0 {
		return stat.LinearRegression(sizes, times, weights, true)
	}
	return fixed, perByte
}

// splitFixed takes the processors' parts from small messages. On loopback a message
// can arrive before the call that sent it returns; then they shrink to fit.
func (n *Network) splitFixed(fixed float64) {
	n.keepWholeOverheads()
	if sum := n.SendOverhead + n.ReceiveOverhead; sum > fixed {
		n.SendOverhead *= fixed / sum
		n.ReceiveOverhead *= fixed / sum
	}
	n.Startup = fixed - n.SendOverhead - n.ReceiveOverhead
	if n.Startup < 1e-9*fixed {
		n.Startup = 0
	}
}

// keepWholeOverheads takes the processors' parts as measured. A lone message then comes
// a little late, but a processor with other work is held up for as long as it really is.
func (n *Network) keepWholeOverheads() {
	const small = 1 << 10
	var sending, receiving []float64
	for _, c := range n.Samples {
		if c.Size <= small && c.Sending > 0 {
			sending, receiving = append(sending, c.Sending), append(receiving, c.Receiving)
		}
	}
	if sending != nil {
		n.SendOverhead, n.ReceiveOverhead = stat.Mean(sending, nil), stat.Mean(receiving, nil)
	}
}

// Section is the value of hardware.network, for times in units of that many seconds.
func (n *Network) Section(unit float64) string {
	section := fmt.Sprintf("{startup: %.4g, per_byte: %.4g, send_overhead: %.4g, receive_overhead: %.4g",
		n.Startup/unit, n.PerByte/unit, n.SendOverhead/unit, n.ReceiveOverhead/unit)
	var ranges []string
	for _, r := range n.Ranges {
		ranges = append(ranges, fmt.Sprintf("\n    {from: %s, startup: %.4g, per_byte: %.4g, mode: %s}", units.Format(r.From), r.Startup/unit, r.PerByte/unit, r.Mode))
	}
	if ranges != nil {
		section += ", ranges: [" + strings.Join(ranges, ",") + "]"
	}
	return section + "}"
}

// FileMark starts the files that File makes.
const FileMark = "# Written by simsim calibrate"

// File is a config to include.
func (n *Network) File() string {
	return fmt.Sprintf("%s, from %s. Times are in seconds.\nversion: 1\nhardware:\n  network: %s\n", FileMark, input.Quote(n.Source), n.Section(1))
}
