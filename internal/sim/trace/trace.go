// Package trace follows a run from beside its kernel: it streams the events to a
// file, and finds the critical path.
package trace

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Request says what to record.
type Request struct {
	// File gets the trace, unless it is "".
	File         string
	CriticalPath bool
	// Only, if not nil, confines the path to a request that ends at the last event.
	Only *Stretch
}

// NewRequest checks the ending of a file's name, and makes the name absolute for
// the plugin's process.
func NewRequest(file string, criticalPath bool) (r Request, err error) {
	r.CriticalPath = criticalPath
	if file == "" {
		return r, nil
	}
	if formatOf(file) == nil {
		return r, input.AtLine(file, 0, "a trace's name must end in .json, for Perfetto, or in .csv")
	}
	r.File, err = filepath.Abs(file)
	return r, err
}

// format writes a trace. Its writer keeps the first error for Flush.
type format interface {
	event(h *Hop)
	work(w *kernel.Work)
	end() error
}

func formatOf(file string) func(*os.File, *bufio.Writer, *kernel.Kernel) format {
	return map[string]func(*os.File, *bufio.Writer, *kernel.Kernel) format{".json": newChrome, ".csv": newTable}[strings.ToLower(filepath.Ext(file))]
}

const toolName = "trace"

var (
	// Start begins to record. It must come before the LPs start.
	Start = engine.NewMethod("trace.start", start)
	// Finish completes the file, and returns the critical path if it was requested.
	Finish = engine.NewMethod("trace.finish", finish)
)

// Observer returns what records the run, or nil.
func Observer(e *engine.Engine) kernel.Observer {
	observer, _ := e.Tools[toolName].(kernel.Observer)
	return observer
}

type recorder struct {
	kernel *kernel.Kernel
	causes Causes[struct{}]

	file   *os.File
	out    *bufio.Writer
	format format
	path   *pathFinder
}

func start(e *engine.Engine, request Request) (none wire.None, err error) {
	r := &recorder{kernel: e.Kernel}
	if request.CriticalPath {
		r.path = &pathFinder{only: request.Only}
	}
	if newFormat := formatOf(request.File); newFormat != nil {
		r.file, err = os.Create(request.File)
		if err != nil {
			if failure, ok := errors.AsType[*fs.PathError](err); ok {
				err = failure.Err
			}
			return none, input.AtLine(request.File, 0, "cannot write the trace: %v", err)
		}
		r.out = bufio.NewWriterSize(r.file, 1<<18)
		r.format = newFormat(r.file, r.out, e.Kernel)
	}
	e.Tools[toolName] = r
	e.Kernel.Observe(r)
	return none, nil
}

func finish(e *engine.Engine, _ wire.None) (path *Path, err error) {
	r, ok := e.Tools[toolName].(*recorder)
	if !ok {
		return nil, errors.New("no trace was started")
	}
	delete(e.Tools, toolName)
	e.Kernel.Observe(nil)
	if r.path != nil {
		path, err = r.path.find(e.Kernel)
	}
	return path, errors.Join(err, r.Close())
}

func (r *recorder) Handling(n uint64, e kernel.Event) {
	if n == 0 {
		return
	}
	hop := &r.causes.Take(n, &e, r.kernel.Machine().ProcessorOf(e.To)).Hop
	if r.format != nil {
		r.format.event(hop)
	}
	if r.path != nil {
		r.path.event(hop)
	}
}

func (r *recorder) Worked(w kernel.Work) {
	if r.format != nil {
		r.format.work(&w)
	}
	if r.path != nil {
		r.path.work(&w)
	}
}

func (r *recorder) Scheduled(s kernel.Scheduling) { r.causes.Add(&s, struct{}{}) }

func (r *recorder) Close() error {
	if r.path != nil {
		r.path.journal.close()
	}
	if r.format == nil {
		return nil
	}
	if err := errors.Join(r.format.end(), r.out.Flush(), r.file.Close()); err != nil {
		return fmt.Errorf("the trace is incomplete: %w", err)
	}
	return nil
}

// labels holds names as a format writes them, so that each is escaped once.
type labels struct {
	texts []string
	make  func(i int32) string
}

func (l *labels) of(i int32) string {
	if missing := int(i) + 1 - len(l.texts); missing > 0 {
		l.texts = append(l.texts, make([]string, missing)...)
	}
	if l.texts[i] == "" {
		l.texts[i] = l.make(i)
	}
	return l.texts[i]
}

// names are the labels of one run.
type names struct{ kinds, lps, processors labels }

func newNames(k *kernel.Kernel, escape func(string) string) names {
	return names{
		labels{make: func(i int32) string { return escape(k.KindName(uint16(i))) }},
		labels{make: func(i int32) string { return escape(k.Names().Name(i)) }},
		labels{make: func(i int32) string { return escape(k.Machine().Processor(i).Name) }},
	}
}

// StartKind stands for the kind of an LP's start.
const StartKind = "(start)"
