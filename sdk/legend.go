package sdk

import (
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Bottleneck is the Name and Utilisation of the resource that saturates first. A model
// sets it in a Report where it knows better than the busiest processor.
//
// Its definition, and those that it names:
//
//	type wire.Bottleneck struct {
//		Name string
//		Utilisation float64
//	}
type Bottleneck = wire.Bottleneck

// Unit says what metrics and series measure, so that 0.00358963 reads 3.59 ms:
//
//	w.Unit("time", "response", "station.*.wait")
//
// The units are time, bytes, 1/time, bytes/time, share (shown in per cent) and ratio
// (3.74×); any other is a label. Times stay plain numbers where the config's are.
// A name covers its .mean, .min, .max, .sd, percentiles and confidence limits, and *
// stands for any text. The x axis of a series has the name of the series and .x.
func (r *Results) Unit(unit string, names ...string) {
	if r.units == nil {
		r.units = map[string]string{}
	}
	for _, name := range names {
		r.units[name] = unit
	}
}

// Headline names the metrics that answer the model's question, the most important first. They
// lead wherever results are shown. Beside the model's own there are makespan and speedup.
func (r *Results) Headline(metrics ...string) { r.headlines = append(r.headlines, metrics...) }

func (r *Results) legend(wire.None) (*wire.Legend, error) {
	return &wire.Legend{Headlines: r.headlines, Metrics: r.metrics, Units: r.units}, nil
}
