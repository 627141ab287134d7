// Package simsim carries the sources of the Go SDK, so that simsim new can copy them
// into a project. Plugins import the package sdk, and embedding programs host.
package simsim

import (
	"embed"
	"io/fs"
)

//go:embed LICENSE go.mod go.sum sdk/*.go sdk/dist sdk/internal sdk/sdktest sdk/stats
//go:embed hardware host/config internal/base internal/conf internal/sim
var sources embed.FS

// SDKSources holds go.mod, go.sum, and every package that a plugin or its tests link.
func SDKSources() fs.FS { return sources }
