// Package early is the part of package boot that needs only package os, and so runs before
// nearly every library.
package early

import (
	"os"
	"runtime"

	"github.com/simsim-go/simsim/cmd/simsim/internal/boot/pages"
	"github.com/simsim-go/simsim/internal/host/spare"
)

// onHeap marks where the heap is being filled.
var onHeap *byte

func init() {
	// Most runs are of a built-in plugin, which can initialise on another core meanwhile.
	if len(os.Args) > 2 && os.Args[1] == "run" && runtime.NumCPU() > 1 {
		spare.Start()
	}
	onHeap = new(byte)
	pages.UseHuge(onHeap, 1)
	pages.Merge(onHeap)
}
