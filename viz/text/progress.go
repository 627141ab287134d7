package text

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// ProgressLine keeps a run's progress on the last line of a terminal. Other
// output goes through it, so that the two do not mix. Elsewhere it shows nothing.
type ProgressLine struct {
	out   io.Writer
	began time.Time
	mutex sync.Mutex
	shown bool
}

// NewProgressLine starts the clock.
func NewProgressLine(out io.Writer) *ProgressLine { return &ProgressLine{out: out, began: time.Now()} }

// Show replaces the line.
func (l *ProgressLine) Show(p host.Progress) {
	if !terminal.Is(l.out) {
		return
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.shown = true
	fmt.Fprintf(l.out, "\r%s events, simulated time %s, %s a second\x1b[K",
		terminal.Number(float64(p.Events)), terminal.Number(p.Time), rate(float64(p.Events)/time.Since(l.began).Seconds()))
}

// Write clears the line and writes data in its place.
func (l *ProgressLine) Write(data []byte) (int, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.shown {
		l.shown = false
		fmt.Fprint(l.out, "\r\x1b[K")
	}
	return l.out.Write(data)
}

// Clear removes the line.
func (l *ProgressLine) Clear() { _, _ = l.Write(nil) } // nothing is lost if it fails
