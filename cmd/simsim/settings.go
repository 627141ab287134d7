package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// settable are the flags for which a user may give defaults. None can change a result.
var settable = []string{"log-level", "jobs", "port", "shards", "at-once", "sbatch"}

// needs names the flag without which a setting would be an error.
var needs = map[string]string{"port": "web", "shards": "slurm", "at-once": "slurm", "sbatch": "slurm"}

const settingsVariable = "SIMSIM_SETTINGS"

// applySettings gives the flags that are not on the command line their values from
// SIMSIM_* variables, or else from the settings file.
func applySettings(flags *pflag.FlagSet) error {
	settings := viper.New()
	settings.SetEnvPrefix("simsim")
	settings.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	settings.AutomaticEnv()
	written, err := readSettings(settings)
	if err != nil {
		return err
	}
	for _, name := range settable {
		flag, needed := flags.Lookup(name), flags.Lookup(needs[name])
		if flag == nil || flag.Changed || !settings.IsSet(name) || needed != nil && needed.Value.String() != "true" {
			continue
		}
		values := []string{settings.GetString(name)}
		if _, isList := flag.Value.(pflag.SliceValue); isList {
			values = settings.GetStringSlice(name)
		}
		for _, value := range values {
			if isValid(name, value) && flag.Value.Set(value) == nil {
				continue
			}
			variable := "SIMSIM_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
			complaint := fmt.Sprintf("%s is no value for --%s", input.Quote(value), name)
			if os.Getenv(variable) != "" {
				return input.Errorf("%s: %s", variable, complaint)
			}
			return written[name].Errorf(name, "%s", complaint)
		}
	}
	return nil
}

func isValid(name, value string) bool {
	if name == "log-level" {
		return slices.Contains(logLevels, strings.ToLower(value))
	}
	return name == "sbatch" || value != "" && !strings.HasPrefix(value, "-")
}

// readSettings gives viper the file's values, and returns where each stands. Our own
// reader goes first, since viper's would know no line and pass over a slip in a key.
func readSettings(settings *viper.Viper) (map[string]tree.Pos, error) {
	path := os.Getenv(settingsVariable)
	if path == "" {
		dir, err := os.UserConfigDir()
		path = filepath.Join(dir, "simsim", "settings.yaml")
		if info, statErr := os.Stat(path); err != nil || statErr != nil || info.Size() == 0 {
			return nil, nil
		}
	}
	file, err := config.Load(path)
	if err != nil {
		return nil, err
	}
	values, written := map[string]any{}, map[string]tree.Pos{}
	for _, field := range file.Root().Fields {
		name := strings.ToLower(strings.ReplaceAll(field.Key, "_", "-"))
		written[name] = field.Pos
		switch {
		case name == "version", field.Value.Kind == tree.Null:
		case !slices.Contains(settable, name):
			return nil, field.Pos.Errorf(field.Key, "unknown setting; %s", input.Choices(name, settable))
		case field.Value.IsScalar():
			values[name] = field.Value.Text
		case name == "sbatch" && field.Value.Kind == tree.List && !slices.ContainsFunc(field.Value.Items, func(n *tree.Node) bool { return !n.IsScalar() }):
			var options []string
			for _, item := range field.Value.Items {
				options = append(options, item.Text)
			}
			values[name] = options
		default:
			return nil, field.Pos.Errorf(field.Key, "a setting cannot be %s", field.Value.Describe())
		}
	}
	return written, settings.MergeConfigMap(values)
}
