package trace

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"github.com/simsim-go/simsim/internal/base/heap"
	"github.com/simsim-go/simsim/internal/sim/kernel"
)

// chrome writes the Trace Event Format, with a thread for each processor.
type chrome struct {
	perfetto
	kernel *kernel.Kernel
	names
	processors []tracks
	threads    uint64
	// free has, for each thread from 1, the tick at which its last slice ends.
	free []int64
}

// tracks are one processor's. Slices on a track may not overlap, so jobs that
// are served together get spare ones.
type tracks struct {
	main  uint64
	free  float64           // when main's last slice ends
	spare heap.Heap[uint64] // by the same
}

func newChrome(file *os.File, out *bufio.Writer, k *kernel.Kernel) format {
	c := &chrome{perfetto: perfetto{file: file, out: out, unitsPerSecond: 1}, kernel: k, names: newNames(k, quote), free: []int64{0}}
	c.begin()
	return c
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always encodes
	return string(quoted)
}

func (c *chrome) addThread(processor int32, lane int) uint64 {
	name := c.kernel.Machine().Processor(processor).Name
	if lane > 0 {
		name += fmt.Sprintf(" (%d)", lane+1)
	}
	return c.addTrack(name, processor)
}

func (c *chrome) addTrack(name string, place int32) uint64 {
	c.threads++
	c.free = append(c.free, 0)
	fmt.Fprintf(c.out, ",\n"+`{"ph":"M","pid":1,"tid":%d,"name":"thread_name","args":{"name":%s}}`, c.threads, quote(name))
	fmt.Fprintf(c.out, ",\n"+`{"ph":"M","pid":1,"tid":%d,"name":"thread_sort_index","args":{"sort_index":%d}}`, c.threads, place)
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

// scaleFor makes room for a time on the viewer's axis.
func (c *chrome) scaleFor(time float64) {
	divisor := c.reach(time)
	for i := 0; divisor > 1 && i < len(c.free); i++ {
		c.free[i] = shrink(c.free[i], divisor)
	}
}

func (c *chrome) work(w *kernel.Work) { c.slice(w, "") }

// slice writes a piece of work, with more arguments if given.
func (c *chrome) slice(w *kernel.Work, arguments string) {
	kind := `"` + StartKind + `"`
	if w.Number > 0 {
		kind = c.kinds.of(int32(w.Kind))
	}
	c.scaleFor(w.End)
	thread := c.trackFor(w)
	start := max(c.ticks(w.Start), c.free[thread]) // a change of scale rounds earlier ends twice
	end := max(c.ticks(w.End), start)
	c.free[thread] = end
	if c.admit(thread, start, end) {
		c.write(c.open("X", "compute", kind, thread, start).text(lengthKey).microseconds(exact(end-start)).
			text(`,"args":{"event":`).count(w.Number).text(`,"lp":`, c.lps.of(w.LP), `,"service":`).number(w.Service).text(arguments, "}}"))
	}
}

// event writes slices of no length at both ends of a message, since an arrow
// must start and end on a slice. Where an instant is full, the arrow carries the arguments.
func (c *chrome) event(h *Hop) {
	c.scaleFor(h.Time)
	kind, category, to := c.kinds.of(int32(h.Kind)), h.Type(), c.tracksOf(h.ToProcessor).main
	if h.Fate != kernel.Delivered {
		kind = `"` + category + ": " + kind[1:]
	} else if !h.Timer {
		category = "receive"
	}
	sent, received := c.ticks(h.Departure), c.ticks(h.Time)
	if !h.Timer {
		from := c.tracksOf(h.FromProcessor).main
		if c.admit(from, sent, sent) {
			c.write(c.open("X", "send", kind, from, sent).text(`,"dur":0}`))
		}
		c.write(c.open("s", "message", kind, from, sent).text(`,"id":`).count(h.Number).text("}"))
	}
	shown := c.admit(to, received, received)
	if shown {
		c.write(c.withArguments(c.open("X", category, kind, to, received).text(`,"dur":0`), h).text("}"))
	}
	if h.Timer {
		return
	}
	head := c.open("f", "message", kind, to, received).text(`,"bp":"e","id":`).count(h.Number)
	if !shown {
		head = c.withArguments(head, h)
	}
	c.write(head.text("}"))
}

func (c *chrome) withArguments(l line, h *Hop) line {
	return l.text(`,"args":{"event":`).count(h.Number).text(`,"cause":`).count(h.Cause).
		text(`,"from":`, c.lps.of(h.From), `,"to":`, c.lps.of(h.To), `,"size":`).number(h.Size).text("}")
}

// end adds the work that is still going on, up to the present.
func (c *chrome) end() error {
	unfinished := slices.SortedStableFunc(c.kernel.Unfinished, func(a, b kernel.Work) int { return cmp.Compare(a.Start, b.Start) })
	for _, w := range unfinished {
		c.slice(&w, `,"unfinished":true`)
	}
	c.outages()
	_, _ = c.out.WriteString("\n]}\n") // Flush reports the first error
	return c.err
}

// outages gives each node, link and partition that was down a track of its own.
func (c *chrome) outages() {
	m, until := c.kernel.Machine(), c.kernel.Makespan()
	threads := map[string]uint64{}
	for o := range m.Outages(until) {
		c.scaleFor(until)
		if threads[o.Name] == 0 {
			threads[o.Name] = c.addTrack(o.Name+" (down)", int32(m.Processors()))
		}
		thread, start, end := threads[o.Name], c.ticks(o.Start), c.ticks(o.End)
		if c.admit(thread, start, end) {
			c.write(c.open("X", "down", `"down"`, thread, start).text(lengthKey).microseconds(exact(end - start)).text("}"))
		}
	}
}
