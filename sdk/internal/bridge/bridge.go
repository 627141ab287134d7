// Package bridge lets sdk/sdktest reach into an sdk.Plugin, without the SDK
// exporting the means.
package bridge

import "github.com/simsim-go/simsim/internal/sim/engine"

// Source makes a plugin's backends. An sdk.Plugin embeds one, under a name that is not exported.
type Source struct{ newBackend func() engine.Plugin }

// NewSource wraps a function that makes backends.
func NewSource(newBackend func() engine.Plugin) *Source { return &Source{newBackend} }

func (s *Source) source() *Source { return s }

// Backend returns a fresh in-process backend of an *sdk.Plugin.
func Backend(plugin interface{ source() *Source }) engine.Plugin { return plugin.source().newBackend() }
