package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
	"github.com/simsim-go/simsim/internal/conf/tree"
)

// settable are the flags for which a user may give defaults. None can change a result.
var settable = []string{"log-level", "jobs", "port", "shards", "at-once", "sbatch"}

// needs names the flag without which a setting would be an error.
var needs = map[string]string{"port": "web", "shards": "slurm", "at-once": "slurm", "sbatch": "slurm"}

const (
	settingsVariable = "SIMSIM_SETTINGS"
	settingsVersion  = "1"
	maxSettingsBytes = 1 << 20
)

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
		flag := flags.Lookup(name)
		if flag == nil || flag.Changed || !settings.IsSet(name) || !applies(name, flags) {
			continue
		}
		values := []string{strings.TrimSpace(settings.GetString(name))}
		if _, isList := flag.Value.(pflag.SliceValue); isList {
			values = settings.GetStringSlice(name)
		}
		for _, value := range values {
			if isValid(name, value) && flag.Value.Set(value) == nil {
				continue
			}
			variable := "SIMSIM_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
			complaint := fmt.Sprintf("%s is no value for --%s", input.Quote(value), name)
			if name == "log-level" {
				complaint += "; " + input.Choices(value, logLevels)
			}
			if os.Getenv(variable) != "" {
				return input.Errorf("%s: %s", variable, complaint)
			}
			return written[name].Errorf(name, "%s", complaint)
		}
	}
	return nil
}

func applies(name string, flags *pflag.FlagSet) bool {
	isOn := func(name string) bool {
		on, _ := flags.GetBool(name) // off, if the command has no such flag
		return on
	}
	if name == "jobs" { // it suits this machine, and a Slurm task has the cores that it is given
		return !isOn("slurm")
	}
	return needs[name] == "" || isOn(needs[name])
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
		if _, statErr := os.Stat(path); err != nil || statErr != nil {
			return nil, nil
		}
	}
	text, err := textfile.Read(path, maxSettingsBytes)
	if err != nil {
		return nil, err
	}
	root, err := tree.ParseYAML(text, tree.Pos{File: path})
	if err != nil {
		return nil, err
	}
	if root.Kind != tree.Map && root.Kind != tree.Null {
		return nil, root.Pos.Errorf("", "settings are lines such as \"jobs: 4\", but this holds %s", root.Describe())
	}
	values, written := map[string]any{}, map[string]tree.Pos{}
	for _, field := range root.Fields {
		name := strings.ToLower(strings.ReplaceAll(field.Key, "_", "-"))
		earlier, repeated := written[name]
		written[name] = field.Pos
		switch {
		case repeated:
			return nil, field.Pos.Errorf(field.Key, "line %d has this setting already", earlier.Line)
		case name == "version" && field.Value.Text != settingsVersion:
			return nil, field.Pos.Errorf(field.Key, "this SimSim reads settings of version %s, not %s", settingsVersion, field.Value.Describe())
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
