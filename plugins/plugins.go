// Package plugins gathers the built-in plugins. A program that runs them calls
// ServeIfAsked first in main, and gives Names to the host as its Builtins.
package plugins

import (
	"os"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/plugins/cellular"
	"github.com/simsim-go/simsim/plugins/ethernet"
	"github.com/simsim-go/simsim/plugins/layered"
	"github.com/simsim-go/simsim/plugins/pdevs"
	"github.com/simsim-go/simsim/plugins/phold"
	"github.com/simsim-go/simsim/plugins/pingpong"
	"github.com/simsim-go/simsim/sdk"
)

var builtins = []*sdk.Plugin{pingpong.Plugin, phold.Plugin, pdevs.Plugin, ethernet.Plugin, layered.Plugin, cellular.Plugin}

// All lists the built-in plugins by name.
func All() []*sdk.Plugin {
	return slices.SortedFunc(slices.Values(builtins), func(a, b *sdk.Plugin) int { return strings.Compare(a.Name(), b.Name()) })
}

// Names lists their names.
func Names() []string {
	var names []string
	for _, p := range All() {
		names = append(names, p.Name())
	}
	return names
}

// ServeIfAsked serves a built-in plugin and exits, if a host has started this
// process for that. Otherwise it returns at once.
func ServeIfAsked() {
	if sdk.ServeBuiltin(builtins...) {
		os.Exit(0)
	}
}
