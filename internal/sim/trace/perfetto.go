package trace

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
)

// What Perfetto's importer needs (its json_trace_tokenizer.cc and slice_tracker.cc):
//
//   - Times are microseconds, read as doubles and held as 64-bit nanoseconds. A whole
//     number is converted exactly, and any other is multiplied by 1000 and rounded.
//   - A slice that starts within another and ends after it is dropped.
//   - Slices of no length at one instant of a track nest, and too deep ones are dropped.
//   - An arrow's end binds to the topmost slice of its track.
const (
	maxTicks = 9e18
	// exactTicks is how many nanoseconds survive the way through a double of microseconds.
	exactTicks = 1 << 50
	// maxMarks is how many slices of no length stand alone at one instant of a track.
	maxMarks = 3
)

// perfetto writes the entries of a trace within those limits.
type perfetto struct {
	file *os.File
	out  *bufio.Writer
	// unitsPerSecond is how much simulated time shows as one second.
	unitsPerSecond float64
	marks          markCounter
	err            error
}

func (p *perfetto) begin() {
	name := "Processors"
	if p.unitsPerSecond > 1 {
		name += fmt.Sprintf(" (one second here is %g units of simulated time)", p.unitsPerSecond)
	}
	fmt.Fprintf(p.out, `{"otherData":{"format":"simsim trace","version":"1","units_per_second":"%g"},"traceEvents":[`+"\n"+
		`{"ph":"M","pid":1,"name":"process_name","args":{"name":"%s"}}`, p.unitsPerSecond, name)
}

// ticks is a time in the viewer's nanoseconds. It must have been given to reach.
func (p *perfetto) ticks(time float64) int64 {
	return exact(int64(math.Round(min(time/p.unitsPerSecond*1e9, maxTicks))))
}

func exact(ticks int64) int64 {
	if ticks >= exactTicks {
		return ticks - ticks%1000
	}
	return ticks
}

func (l line) microseconds(ticks int64) line {
	l = strconv.AppendInt(l, ticks/1000, 10)
	if rest := ticks % 1000; rest > 0 {
		l = append(l, '.', byte('0'+rest/100), byte('0'+rest/10%10), byte('0'+rest%10))
		l = bytes.TrimRight(l, "0")
	}
	return l
}

// open begins an entry, which the caller adds to and writes. The name is quoted.
func (p *perfetto) open(phase, category, name string, thread uint64, at int64) line {
	return line(p.out.AvailableBuffer()).text(",\n"+`{"ph":"`, phase, `","cat":"`, category, `","name":`, name, threadKey).
		count(thread).text(timeKey).microseconds(at)
}

const (
	threadKey = `,"pid":1,"tid":`
	timeKey   = `,"ts":`
	lengthKey = `,"dur":`
)

func (p *perfetto) write(l line) { _, _ = p.out.Write(l) } // Flush reports the first error

// admit reports whether a slice may be written. In place of the first that may not,
// it writes one that stands for all the rest at that instant.
func (p *perfetto) admit(thread uint64, start, end int64) bool {
	if end > start {
		return true
	}
	count := p.marks.add(mark{thread, start})
	if count == maxMarks+1 {
		p.write(p.open("X", "more", `"and more at this instant"`, thread, start).text(`,"dur":0}`))
	}
	return count <= maxMarks
}

// mark is an instant of a track.
type mark struct {
	thread uint64
	at     int64
}

// markCounter counts the slices at the instants that were used lately. It forgets
// one after at least generation others, so its memory does not grow with the trace.
type markCounter struct{ recent, older map[mark]uint8 }

func (m *markCounter) add(at mark) int {
	const generation = 1 << 16
	if m.recent == nil || len(m.recent) >= generation {
		m.recent, m.older = m.older, m.recent
		if m.recent == nil {
			m.recent = map[mark]uint8{}
		}
		clear(m.recent)
	}
	count, known := m.recent[at]
	if !known {
		count = m.older[at]
	}
	count = min(count+1, maxMarks+2)
	m.recent[at] = count
	return int(count)
}

// reach makes the time scale coarse enough for a time, and returns the number by
// which that divides earlier ticks. The file so far is then written again.
func (p *perfetto) reach(time float64) (divisor float64) {
	divisor = 1
	for time/p.unitsPerSecond/divisor*1e9 >= maxTicks && divisor < 1e300 {
		divisor *= 1000
	}
	if divisor > 1 {
		p.unitsPerSecond *= divisor
		if err := p.rewrite(divisor); err != nil && p.err == nil {
			p.err = fmt.Errorf("cannot give it the coarser time scale that times above 9e9 need: %w", err)
		}
	}
	return divisor
}

func shrink(ticks int64, divisor float64) int64 {
	return exact(int64(math.Round(float64(ticks) / divisor)))
}

func (p *perfetto) rewrite(divisor float64) error {
	if err := p.out.Flush(); err != nil {
		return err
	}
	earlier, err := os.CreateTemp("", "simsim-trace")
	if err != nil {
		return err
	}
	defer os.Remove(earlier.Name())
	defer earlier.Close()
	if _, err := io.Copy(earlier, io.NewSectionReader(p.file, 0, math.MaxInt64)); err != nil {
		return err
	}
	_, seekErr := p.file.Seek(0, io.SeekStart)
	if err := errors.Join(seekErr, p.file.Truncate(0)); err != nil {
		return err
	}
	p.marks = markCounter{}
	p.begin()
	lines := bufio.NewScanner(io.NewSectionReader(earlier, 0, math.MaxInt64))
	lines.Buffer(nil, math.MaxInt32)
	for number := 1; lines.Scan(); number++ {
		if number > 2 { // begin has written those
			p.rescale(bytes.TrimSuffix(lines.Bytes(), []byte(",")), divisor)
		}
	}
	return lines.Err()
}

// rescale writes one of our own entries again. A user's text cannot pass for a key
// in it, since its quotes are escaped.
func (p *perfetto) rescale(entry []byte, divisor float64) {
	head, rest, timed := bytes.Cut(entry, []byte(timeKey))
	if !timed {
		p.write(append(line(",\n"), entry...))
		return
	}
	start, rest := cutTicks(rest)
	rest, isSlice := bytes.CutPrefix(rest, []byte(lengthKey))
	var length int64
	if isSlice {
		length, rest = cutTicks(rest)
	}
	end := shrink(start+length, divisor)
	start = shrink(start, divisor)
	_, digits, _ := bytes.Cut(head, []byte(threadKey))
	thread, _ := strconv.ParseUint(string(digits), 10, 64)
	if isSlice && !p.admit(thread, start, end) {
		return
	}
	l := append(line(",\n"), head...).text(timeKey).microseconds(start)
	if isSlice {
		l = l.text(lengthKey).microseconds(exact(end - start))
	}
	p.write(append(l, rest...))
}

// cutTicks reverses microseconds.
func cutTicks(text []byte) (ticks int64, rest []byte) {
	end := bytes.IndexAny(text, ",}")
	whole, fraction, _ := bytes.Cut(text[:end], []byte("."))
	ticks, _ = strconv.ParseInt(string(whole)+(string(fraction) + "000")[:3], 10, 64)
	return ticks, text[end:]
}
