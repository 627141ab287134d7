package trace

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"

	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// chrome writes the Trace Event Format, with a thread for each processor.
type chrome struct {
	out    *bufio.Writer
	kernel *kernel.Kernel
	names
	processors []tracks
	threads    uint64
}

// tracks are one processor's. Slices on a track may not overlap, so jobs that
// are served together get spare ones.
type tracks struct {
	main  uint64
	free  float64           // when main's last slice ends
	spare heap.Heap[uint64] // by the same
}

func newChrome(out *bufio.Writer, k *kernel.Kernel) format {
	_, _ = out.WriteString(`{"otherData":{"format":"simsim trace","version":"1"},"traceEvents":[` + "\n" +
		`{"ph":"M","pid":1,"name":"process_name","args":{"name":"Processors"}}`)
	return &chrome{out: out, kernel: k, names: newNames(k, quote)}
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always encodes
	return string(quoted)
}

// nanoseconds rounds as viewers do, so that slices which touch do not overlap there.
func nanoseconds(time float64) float64 { return math.Round(min(time, 1e290) * 1e9) }

func (c *chrome) addThread(processor int32, lane int) uint64 {
	name := c.kernel.Machine().Processor(processor).Name
	if lane > 0 {
		name += fmt.Sprintf(" (%d)", lane+1)
	}
	c.threads++
	fmt.Fprintf(c.out, ",\n"+`{"ph":"M","pid":1,"tid":%d,"name":"thread_name","args":{"name":%s}}`, c.threads, quote(name))
	fmt.Fprintf(c.out, ",\n"+`{"ph":"M","pid":1,"tid":%d,"name":"thread_sort_index","args":{"sort_index":%d}}`, c.threads, processor)
	return c.threads
}

func (c *chrome) tracksOf(processor int32) *tracks {
	for next := int32(len(c.processors)); next <= processor; next++ { // in order, since Perfetto sorts by number
		c.processors = append(c.processors, tracks{main: c.addThread(next, 0)})
	}
	return &c.processors[processor]
}

func (c *chrome) trackFor(w *kernel.Work) uint64 {
	t := c.tracksOf(w.Processor)
	if t.free <= w.Start {
		t.free = w.End
		return t.main
	}
	var thread uint64
	if len(t.spare) > 0 && t.spare[0].Key <= w.Start {
		thread = t.spare.Pop().Value
	} else {
		thread = c.addThread(w.Processor, len(t.spare)+1)
	}
	t.spare.Push(w.End, thread, thread)
	return thread
}

// open begins an entry, which the caller adds to and writes.
func (c *chrome) open(phase, category, name string, thread uint64, time float64) line {
	return line(c.out.AvailableBuffer()).text(",\n"+`{"ph":"`, phase, `","cat":"`, category, `","name":`, name, `,"pid":1,"tid":`).
		count(thread).text(`,"ts":`).number(nanoseconds(time) / 1e3)
}

func (c *chrome) write(l line) { _, _ = c.out.Write(l) }

func (c *chrome) work(w *kernel.Work) {
	kind := `"` + StartKind + `"`
	if w.Number > 0 {
		kind = c.kinds.of(int32(w.Kind))
	}
	c.write(c.open("X", "compute", kind, c.trackFor(w), w.Start).text(`,"dur":`).number((nanoseconds(w.End)-nanoseconds(w.Start))/1e3).
		text(`,"args":{"event":`).count(w.Number).text(`,"lp":`, c.lps.of(w.LP), `,"service":`).number(w.Service).text("}}"))
}

// event writes slices of no length at both ends of a message, since an arrow
// must start and end on a slice.
func (c *chrome) event(h *Hop) {
	kind, category, to := c.kinds.of(int32(h.Kind)), "timer", c.tracksOf(h.ToProcessor).main
	if !h.Timer {
		category = "receive"
		from := c.tracksOf(h.FromProcessor).main
		c.write(c.open("X", "send", kind, from, h.Departure).text(`,"dur":0}`))
		c.write(c.open("s", "message", kind, from, h.Departure).text(`,"id":`).count(h.Number).text("}"))
	}
	c.write(c.open("X", category, kind, to, h.Time).text(`,"dur":0,"args":{"event":`).count(h.Number).text(`,"cause":`).count(h.Cause).
		text(`,"from":`, c.lps.of(h.From), `,"to":`, c.lps.of(h.To), `,"size":`).number(h.Size).text("}}"))
	if !h.Timer {
		c.write(c.open("f", "message", kind, to, h.Time).text(`,"bp":"e","id":`).count(h.Number).text("}"))
	}
}

func (c *chrome) end() { _, _ = c.out.WriteString("\n]}\n") }
