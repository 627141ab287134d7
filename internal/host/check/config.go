package check

import (
	"path/filepath"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/schema"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/launch"
)

// ConfigBeside returns the config.yaml in a plugin's folder if it names that
// plugin, as the one from simsim new does, or else "".
func ConfigBeside(program launch.Program) string {
	path := filepath.Join(filepath.Dir(program.Path), "config.yaml")
	cfg, err := config.Load(path)
	if err != nil {
		return ""
	}
	chosen, err := cfg.Plugin()
	if err != nil {
		return ""
	}
	if named, err := launch.Find(chosen.Name, chosen.Dir, nil); err != nil || named.Path != program.Path {
		return ""
	}
	return path
}

// nudged moves each number among the model's own keys a little, within its bounds.
func nudged(cfg *config.Config, parameters *schema.Schema) *config.Config {
	setup, err := cfg.Setup(parameters)
	if err != nil {
		return cfg
	}
	for _, given := range setup.Field("model").Fields {
		field := parameters.Field(given.Key)
		value, err := strconv.ParseFloat(given.Value.Text, 64)
		nearby := map[schema.Type][]float64{schema.Integer: {value - 1, value + 1}, schema.Number: {value * 0.75, value * 1.25}}[field.Type]
		if at := slices.IndexFunc(nearby, field.Admits); err == nil && at >= 0 {
			if changed, err := cfg.With("model."+given.Key, units.Format(nearby[at])); err == nil {
				cfg = changed
			}
		}
	}
	return cfg
}
