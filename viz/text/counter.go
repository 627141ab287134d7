package text

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/simsim-go/simsim/internal/host/terminal"
)

// RunCounter returns a batch.Options.Progress that keeps a bar with the time left
// on a terminal, and elsewhere writes a line now and then.
func (l *ProgressLine) RunCounter() func(done, total int) {
	interval, onTerminal := 30*time.Second, terminal.Is(l.out)
	if onTerminal {
		interval = 100 * time.Millisecond
	}
	bar := progressbar.NewOptions(1, progressbar.OptionSetWriter(io.Discard), progressbar.OptionSetWidth(30), progressbar.OptionSetDescription("runs"),
		progressbar.OptionShowCount(), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	bar.StartWithoutRender()
	var began, last time.Time
	return func(done, total int) {
		if began.IsZero() { // the time spent on planning says nothing of the runs
			began = time.Now()
			last = began
		}
		if time.Since(last) < interval || done >= total {
			return
		}
		last = time.Now()
		bar.ChangeMax(total)
		_ = bar.Set(done) // which is below the total
		line := strings.TrimSpace(bar.String()) + " " + timeLeft(time.Since(began), done, total)
		l.mutex.Lock()
		defer l.mutex.Unlock()
		l.shown = onTerminal
		if onTerminal {
			fmt.Fprintf(l.out, "\r%s\x1b[K", line)
		} else {
			fmt.Fprintln(l.out, line)
		}
	}
}

// timeLeft takes the runs to come to last as long as those so far, on average.
func timeLeft(spent time.Duration, done, total int) string {
	const longest = 1e9 // seconds, which a Duration still holds
	if done == 0 {
		return spent.Round(time.Second).String() + " so far"
	}
	seconds := min(spent.Seconds()*float64(total-done)/float64(done), longest)
	left := max(time.Duration(seconds*float64(time.Second)).Round(time.Second), time.Second)
	return fmt.Sprintf("%s so far, %s left", spent.Round(time.Second), left)
}
