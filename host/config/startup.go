package config

import (
	"slices"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// numberWithUnit matches 2ms, 5/s and exp(2 ms), but not 1e-3 or exp(2).
var numberWithUnit = lazy.Regexp(`(?:^|[\s(,])[-+]?[\d_.]*\d\.?(?:[eE][-+]?\d+)?[\s\x{a0}]*(?:/|[^\PLeE])`)

// StartupWarning is for a config whose times are in seconds, and whose links are left with
// the default latency of 1. It is "" for any other. Model is the plugin's parameters.
func (c *Config) StartupWarning(model *schema.Schema) string {
	hardware := c.root.Field("hardware")
	network, links := hardware.Field("network"), hardware.Field("links")
	switch {
	case isGiven(network.Field("startup")), isGiven(network.Field("plugin")), isGiven(hardware.Field("platform")):
		return ""
	case isGiven(network.Field("rtt")): // tcp then reads no latency
		return ""
	case isGiven(links) && len(links.Items) > 0 && !slices.ContainsFunc(links.Items, lacksLatency):
		return ""
	}
	for _, section := range setupSchema(model).Fields {
		if section.Key == "limits" { // host time
			continue
		}
		if path := firstInSeconds(section, c.root.Field(section.Key), section.Key); path != "" {
			return "hardware.network.startup is not set, so each message between nodes takes 1 second for each link, since " + path +
				" has a unit; set it, as in startup: 100us"
		}
	}
	return ""
}

func isGiven(n *tree.Node) bool { return n != nil && n.Kind != tree.Null }

func lacksLatency(link *tree.Node) bool {
	return !isGiven(link.Field("startup")) && !isGiven(link.Field("rtt"))
}

// firstInSeconds returns the path of a value whose unit involves time, or "".
func firstInSeconds(s *schema.Schema, n *tree.Node, path string) string {
	if s == nil || n == nil {
		return ""
	}
	if slices.Contains([]string{units.Time, units.Rate, units.Bandwidth, units.TimePerByte}, s.Unit) && numberWithUnit().MatchString(n.Text) {
		return path
	}
	for _, item := range n.Items {
		if found := firstInSeconds(s.Item, item, path); found != "" {
			return found
		}
	}
	for _, field := range n.Fields {
		if found := firstInSeconds(s.Field(field.Key), field.Value, input.Join(path, field.Key)); found != "" {
			return found
		}
	}
	return ""
}
