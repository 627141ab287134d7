// Package early is the part of package boot that needs only package os, and so runs before
// nearly every library.
package early

import (
	"os"
	"runtime"

	"github.com/simsim-go/simsim/cmd/simsim/internal/boot/pages"
	"github.com/simsim-go/simsim/internal/host/spare"
)

// frontier is never touched. It ends where the heap will be filled next.
var frontier []byte

func init() {
	// Most runs are of a built-in plugin, which can initialise on another core meanwhile.
	if len(os.Args) > 2 && os.Args[1] == "run" && runtime.NumCPU() > 1 {
		spare.Start()
	}
	const (
		large  = 40 << 10 // gets pages of its own, where a smaller value would fill a gap
		little = 1 << 20  // more would bring on the collector
	)
	frontier = make([]byte, large)
	pages.UseHuge(&frontier[0], 1)
	pages.Merge(&frontier[0])
	// The libraries would soon overflow a step with little room, and the next cannot be advised until it is there.
	if room := pages.RoomAfter(&frontier[large-1]); room < little {
		frontier = make([]byte, room+large)
		pages.UseHuge(&frontier[len(frontier)-1], 1)
	}
}
