package conformance

import (
	"path/filepath"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/launch"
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
