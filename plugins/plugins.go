// Package plugins gathers the built-in plugins. A program that runs them calls
// ServeIfAsked first in main, and gives Names to the host as its Builtins.
package plugins

import (
	"os"
	"slices"

	"github.com/simsim-go/simsim/plugins/agents"
	"github.com/simsim-go/simsim/plugins/cellular"
	"github.com/simsim-go/simsim/plugins/ethernet"
	"github.com/simsim-go/simsim/plugins/layered"
	"github.com/simsim-go/simsim/plugins/msc"
	"github.com/simsim-go/simsim/plugins/pdesmas"
	"github.com/simsim-go/simsim/plugins/pdevs"
	"github.com/simsim-go/simsim/plugins/phold"
	"github.com/simsim-go/simsim/plugins/pingpong"
	"github.com/simsim-go/simsim/plugins/replog"
	"github.com/simsim-go/simsim/plugins/sync"
	"github.com/simsim-go/simsim/sdk"
)

var builtins = []*sdk.Plugin{
	agents.Plugin, cellular.Plugin, ethernet.Plugin, layered.Plugin, msc.Plugin,
	pdesmas.Plugin, pdevs.Plugin, phold.Plugin, pingpong.Plugin, replog.Plugin, sync.Plugin,
}

// All lists the built-in plugins by name.
func All() []*sdk.Plugin { return slices.Clone(builtins) }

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
