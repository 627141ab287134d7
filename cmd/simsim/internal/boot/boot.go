// Package boot makes the start of the process cheap. Importing it is all that it takes.
//
// The libraries that simsim links fill some megabytes of tables before main runs. Go
// initialises a package once its imports are done, and takes those that are ready in the
// order of their paths. This package imports little, and so comes before the costliest
// libraries; package early imports less still. Only speed depends on that order, and
// TestBootComesFirst guards it.
package boot

import (
	"os"
	"runtime"
	"runtime/debug"

	_ "github.com/simsim-go/simsim/cmd/simsim/internal/boot/early" // has run by now
	"github.com/simsim-go/simsim/cmd/simsim/internal/boot/pages"
	"github.com/simsim-go/simsim/internal/sim/version"
)

// ballast is never touched. Being just over a step of the heap, it makes the heap grow by two
// steps, which can then be given huge pages. It also spaces the collections of a small heap.
var ballast []byte

func init() {
	answerVersion()
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return // the user has taken charge of the collector
	}
	postponeFirstCollection()
	ballast = make([]byte, pages.HeapStep+1)
	pages.UseHuge(&ballast[pages.HeapStep], 2)
}

// answerVersion ends the process if all that it is asked needs no library.
func answerVersion() {
	if len(os.Args) != 2 || os.Args[1] != "--version" {
		return
	}
	_, err := os.Stdout.WriteString("simsim version " + version.Summary() + "\n")
	if err == nil { // else main meets the error, and words it
		os.Exit(0)
	}
}

// postponeFirstCollection raises the collector's first goal from 4 MB to 20 MB, which a small
// run never reaches. After that collection the usual pace holds.
func postponeFirstCollection() {
	usual := debug.SetGCPercent(500)
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
