// Package bridge lets sdk/sdktest reach into an sdk.Plugin, without the SDK
// exporting the means.
package bridge

import "github.com/simsim-go/simsim/internal/sim/engine"

// Backend returns a fresh in-process backend of an *sdk.Plugin. The SDK sets it.
var Backend func(plugin any) engine.Plugin
