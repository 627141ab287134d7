// Package spare starts this executable a second time before it is known which built-in plugin
// is wanted, so that the two processes initialise their packages side by side. The spare
// then waits for the arguments, environment and files with which it would have been started.
//
// It must import next to nothing, or it would itself be initialised too late.
package spare

import (
	"os"
	"sync/atomic"
)

// argument tells a process that it is a spare.
const argument = "--await-builtin"

// Process is a spare, as its host sees it. It leads a process group, and dies with the host.
type Process struct {
	*os.Process
	// Stdin carries the orders, and must then stay open while the process lives.
	Stdin          *os.File
	Stdout, Stderr *os.File
	path           string
	id             int
}

var waiting atomic.Pointer[Process]

// claim returns the spare to its first caller alone.
func claim() *Process {
	p := waiting.Swap(nil)
	if p != nil {
		p.Process, _ = os.FindProcess(p.id) // never fails on Unix
	}
	return p
}

// Take turns the spare into the program at path, with files as its descriptors from 3 on.
// It returns nil if there is no spare, or if that cannot be this program, and then ends it.
func Take(path string, args, env []string, files []*os.File) *Process {
	p := claim()
	if p == nil {
		return nil
	}
	if path == p.path && p.order(args, env, files) == nil {
		return p
	}
	p.end()
	return nil
}

// Discard ends a spare that was not taken.
func Discard() {
	p := claim()
	if p != nil {
		p.end()
	}
}

func (p *Process) end() {
	_ = p.Kill() // it may be gone already
	_, _ = p.Wait()
	p.Close()
}

// Close closes the host's ends of the standard files.
func (p *Process) Close() { closeAll(p.Stdin, p.Stdout, p.Stderr) }

func closeAll(files ...*os.File) {
	for _, file := range files {
		file.Close() // a nil one refuses
	}
}
