// Command crosscheck type-checks the module for macOS and Windows without cgo. It
// reads the dependencies' source, in a fraction of the time that building them takes.
package main

import (
	"log"
	"os"

	"golang.org/x/tools/go/packages"
)

func main() {
	for _, target := range [][]string{{"GOOS=darwin", "GOARCH=arm64"}, {"GOOS=windows", "GOARCH=amd64"}} {
		config := &packages.Config{Mode: packages.LoadAllSyntax, Env: append(append(os.Environ(), "CGO_ENABLED=0"), target...)}
		loaded, err := packages.Load(config, "github.com/simsim-go/simsim/...")
		if err != nil || len(loaded) == 0 || packages.PrintErrors(loaded) > 0 {
			log.Fatalf("%v does not type-check: %v", target, err)
		}
	}
}
