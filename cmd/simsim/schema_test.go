package main

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

// editor validates YAML as an editor does, with another project's JSON Schema validator.
func editor(t *testing.T, args ...string) func(config []byte) error {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(simsim(t, append([]string{"plugins", "--schema"}, args...)...)))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("config.json", document); err != nil {
		t.Fatal(err)
	}
	compiled, err := compiler.Compile("config.json")
	if err != nil {
		t.Fatal(err)
	}
	return func(config []byte) error {
		var value any
		if err := yaml.Unmarshal(config, &value); err != nil {
			t.Fatal(err)
		}
		text, err := json.Marshal(value)
		if err == nil {
			value, err = jsonschema.UnmarshalJSON(bytes.NewReader(text))
		}
		if err != nil {
			t.Fatal(err)
		}
		return compiled.Validate(value)
	}
}

func TestSchemaServesEditors(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	forAll, forOne := editor(t), editor(t, "phold")
	for _, path := range shippedConfigs(t) {
		config, err := os.ReadFile(path)
		if err == nil {
			err = forAll(config)
		}
		if err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
	for keys, valid := range map[string]bool{
		"model: {lps: 4, delay: exp(2ms), size: 1.5 KiB, lookahead: 1e-3}": true,
		"model: {delay: 3}\nhardware:\ninclude: base.yaml":                 true,
		"sweep: {axes: [{path: model.lps, values: [1, 2]}]}":               true,
		"goals: [makespan < 3]":                                            true,
		"model: {lps: 0}":                                                  false,
		"model: {lps: 1.5}":                                                false,
		"model: {rounds: 2}":                                               false,
		"model: {size: big}":                                               false,
		"model: {delay: [1]}":                                              false,
		"hardwear: {}":                                                     false,
		"hardware: {processor: {discipline: lifo}}":                        false,
		"hardware: {processor: {factor: 0}}":                               false,
		"hardware: {processors: [{factor: 1}]}":                            false,
		"sweep: {axis: []}":                                                false,
	} {
		for _, validate := range []func([]byte) error{forAll, forOne} {
			if err := validate([]byte("plugin: phold\n" + keys)); (err == nil) != valid {
				t.Errorf("%s: %v", keys, err)
			}
		}
	}
}
