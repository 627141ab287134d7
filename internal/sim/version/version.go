// Package version says what this build is. It imports no library, so that a program can
// tell before those are initialised.
package version

import (
	"fmt"
	"runtime/debug"
)

const (
	// Protocol is the version of the plugin protocol.
	Protocol = 1
	// Kernel is engine.Version, which says when to raise it.
	Kernel = "4"
)

// Release is the version of the module.
func Release() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "github.com/simsim-go/simsim" && module.Version != "" && module.Version != "(devel)" {
				return module.Version
			}
		}
	}
	return "0.1.0"
}

// Summary names all three.
func Summary() string {
	return fmt.Sprintf("%s (plugin protocol %d, kernel %s)", Release(), Protocol, Kernel)
}
