package launch

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/host/spare"
)

// handshakeLine finds go-plugin's line, also behind a print with no line end.
var handshakeLine = lazy.Regexp(`\d\|\d+\|(?:unix|tcp)\|[^|]+\|\w+(?:\|.*)?$`)

// process runs a plugin for go-plugin. Unlike go-plugin's own runner it sifts
// the handshake from the plugin's prints, and ties the plugin's life to the host's.
type process struct {
	sameAddresses
	command   *exec.Cmd
	socketDir string
	log       *relay

	// lifeline is a spare's standard input, and nil for any other process.
	lifeline *os.File

	handshake *io.PipeReader
	ended     chan struct{} // closed once the process is gone and its output read
	err       error
}

func (p *process) Start(context.Context) error {
	ready := spare.Take(p.command.Path, p.command.Args[1:], p.command.Env, p.command.ExtraFiles)
	if ready != nil {
		p.adopt(ready)
		return nil
	}
	stdout, stdoutWriter := io.Pipe()
	stderr, stderrWriter := io.Pipe()
	p.command.Stdin = nil
	p.command.Stdout = stdoutWriter
	p.command.Stderr = stderrWriter
	p.command.WaitDelay = time.Second // for a child of the plugin that keeps the pipes open
	// Wait closes this lifeline, and so does the system when the host dies.
	if _, err := p.command.StdinPipe(); err != nil {
		return err
	}
	tieToHost(p.command)
	readers := p.read(stdout, stderr)
	started := make(chan error)
	go func() {
		// Linux signals the child when the thread that started it ends.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		p.err = p.command.Start()
		started <- p.err
		if p.err == nil {
			p.err = p.command.Wait()
			killGroup(p.command.Process)
		}
		stdoutWriter.Close()
		stderrWriter.Close()
		readers.Wait()
		close(p.ended)
	}()
	return <-started
}

// adopt takes a spare for the process that the command would have started.
func (p *process) adopt(ready *spare.Process) {
	p.command.Process, p.lifeline = ready.Process, ready.Stdin
	readers := p.read(ready.Stdout, ready.Stderr)
	go func() {
		p.command.ProcessState, p.err = ready.Wait()
		killGroup(ready.Process)
		readers.Wait()
		ready.Close()
		close(p.ended)
	}()
}

// read passes the process's output on until it ends.
func (p *process) read(stdout, stderr io.Reader) *sync.WaitGroup {
	var handshake *io.PipeWriter
	p.handshake, handshake = io.Pipe()
	readers := new(sync.WaitGroup)
	readers.Go(func() { p.sift(stdout, handshake) })
	readers.Go(func() { eachLine(stderr, p.log.errorOutput) })
	return readers
}

func (p *process) sift(stdout io.Reader, handshake *io.PipeWriter) {
	defer handshake.Close()
	found, pattern := false, handshakeLine() // compiled while the plugin starts
	eachLine(stdout, func(line string) {
		if !found {
			if at := pattern.FindStringIndex(line); at != nil {
				found = true
				_, _ = io.WriteString(handshake, line[at[0]:]+"\n") // fails only if go-plugin has given up
				line = line[:at[0]]
			}
		}
		p.log.output(line)
	})
}

// eachLine splits a line that is longer than its buffer.
func eachLine(r io.Reader, visit func(string)) {
	reader := bufio.NewReaderSize(r, 64<<10)
	for {
		line, _, err := reader.ReadLine()
		if err != nil {
			return
		}
		visit(string(line))
	}
}

func (p *process) Wait(context.Context) error {
	<-p.ended
	return p.err
}

func (p *process) Kill(context.Context) error {
	select {
	case <-p.ended:
	default:
		if p.command.Process != nil {
			killGroup(p.command.Process)
		}
	}
	return nil
}

// state waits a moment for the process to end, and says how it did; nil if it lives.
func (p *process) state() *os.ProcessState {
	select {
	case <-p.ended:
		return p.command.ProcessState
	case <-time.After(2 * time.Second):
		return nil
	}
}

func (p *process) exitedWith(status int) bool {
	state := p.command.ProcessState
	return state != nil && state.ExitCode() == status
}

func (p *process) ID() string {
	if p.command.Process == nil {
		return ""
	}
	return strconv.Itoa(p.command.Process.Pid)
}

func (p *process) Name() string                    { return p.command.Path }
func (p *process) Stdout() io.ReadCloser           { return p.handshake }
func (p *process) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (p *process) Diagnose(context.Context) string { return "" }
