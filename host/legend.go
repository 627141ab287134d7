package host

import (
	"slices"
	"strings"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Legend says how to read the run's results. It is for SimSim's own tools.
func (s *Simulation) Legend() (*wire.Legend, error) {
	legend, err := engine.Explain.Call(s, wire.None{})
	if err != nil {
		return nil, err
	}
	legend.Seconds = inSeconds(s.config.Root(), config.Schema(s.plugin.description.Parameters))
	return legend, nil
}

// inSeconds reports whether a config's times are seconds: if it gives any with a unit, or names a
// platform file. If it gives no time at all, the defaults of the model decide.
func inSeconds(root *tree.Node, whole *schema.Schema) bool {
	var written timeStyle
	for _, section := range []string{"model", "hardware", "stop"} {
		written.read(root.Field(section), whole.Field(section))
	}
	if _, hasPlatform := root.Find("hardware.platform"); hasPlatform || written.withUnit {
		return true
	}
	return !written.bare && defaultsNameTime(whole.Field("model"))
}

// timeStyle is how the times in a config are written. A zero says nothing.
type timeStyle struct{ withUnit, bare bool }

func (t *timeStyle) read(n *tree.Node, s *schema.Schema) {
	if n == nil || s == nil {
		return
	}
	for _, field := range n.Fields {
		t.read(field.Value, rawOr(s, s.Field(field.Key)))
	}
	for _, item := range n.Items {
		t.read(item, rawOr(s, s.Item))
	}
	timed := slices.Contains([]string{units.Time, units.Rate, units.Bandwidth, units.TimePerByte}, s.Unit)
	mayBeTimed := s.Type == schema.Raw || (s.Type == schema.Distribution && s.Unit == "")
	if !n.IsScalar() || (!timed && !mayBeTimed) {
		return
	}
	if namesTime(n.Text) {
		t.withUnit = true
	} else if timed && strings.ContainsAny(n.Text, "123456789") {
		t.bare = true
	}
}

// rawOr is the schema of a part of a value: all that lies within a raw value is raw.
func rawOr(outer, inner *schema.Schema) *schema.Schema {
	if outer.Type == schema.Raw {
		return outer
	}
	return inner
}

// namesTime takes a number or a distribution.
func namesTime(text string) bool {
	return slices.ContainsFunc(strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("(),:=", r) }), units.NamesTime)
}

func defaultsNameTime(s *schema.Schema) bool {
	return (s.Type != schema.String && namesTime(s.Default)) || slices.ContainsFunc(s.Fields, defaultsNameTime)
}
