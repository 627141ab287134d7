// Package record runs a user's sequential ns-3 program with a recorder of ours
// loaded into it. The recorder's source is embedded, and compiled against that
// program's own ns-3.
package record

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// Request is a program to record.
type Request struct {
	Command []string
	Out     string
	// NS3 is the folder in which ns-3 is built or installed; if empty, the program's own libraries tell.
	NS3            string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Log            func(message string)
}

// Recording is the trace that a run left.
type Recording struct {
	Events uint64
	Bytes  int64
	// DiskFull says that the trace ends early for want of room.
	DiskFull bool
}

// NS3 runs the program. If it fails after some events, both a Recording and an error come back.
func NS3(ctx context.Context, r Request) (*Recording, error) {
	if runtime.GOOS != "linux" {
		return nil, input.Errorf("simsim record needs Linux; the trace can then be used anywhere")
	}
	program, err := exec.LookPath(r.Command[0])
	if err != nil {
		return nil, input.Errorf("cannot run %s: %v", input.Quote(r.Command[0]), errors.Unwrap(err))
	}
	if err := checkReplaceable(r.Out); err != nil {
		return nil, err
	}
	ns3, err := findNS3(ctx, program, r.NS3)
	if err != nil {
		return nil, err
	}
	library, err := ns3.recorder(ctx, r.Log)
	if err != nil {
		return nil, err
	}
	// An earlier trace stays until there is a new one.
	draft, err := filepath.Abs(fmt.Sprintf("%s.%d.part", r.Out, os.Getpid()))
	if err != nil {
		return nil, err
	}
	defer os.Remove(draft)
	runErr := r.run(ctx, program, library, draft)
	recording, err := trim(draft)
	switch {
	case errors.Is(err, os.ErrNotExist) && runErr != nil:
		return nil, fmt.Errorf("%s ended before its first event: %w", r.Command[0], runErr)
	case errors.Is(err, os.ErrNotExist):
		return nil, fmt.Errorf("%s executed no event that the recorder saw; it must call Simulator::Run, link ns-3 as shared libraries, and leave the global value SchedulerType alone", r.Command[0])
	case err != nil:
		return nil, errors.Join(runErr, err)
	}
	if err := os.Rename(draft, r.Out); err != nil {
		return nil, err
	}
	if runErr != nil {
		runErr = fmt.Errorf("%s failed (%w); %s holds its events up to there", r.Command[0], runErr, r.Out)
	}
	return recording, runErr
}

func (r Request) run(ctx context.Context, program, library, draft string) error {
	const grace = 5 * time.Second
	command := exec.CommandContext(ctx, program, r.Command[1:]...)
	command.Stdin = r.Stdin
	command.Stdout = r.Stdout
	command.Stderr = r.Stderr
	command.Cancel = func() error { return command.Process.Signal(syscall.SIGTERM) }
	command.WaitDelay = grace
	// LD_PRELOAD cannot hold a path with a space or a colon, but a link's may have none.
	if strings.ContainsAny(library, " :") {
		dir, err := os.MkdirTemp("/tmp", "simsim-record")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		link := filepath.Join(dir, filepath.Base(library))
		if err := os.Symlink(library, link); err != nil {
			return err
		}
		library = link
	}
	command.Env = append(os.Environ(), "SIMSIM_TRACE="+draft, "LD_PRELOAD="+strings.TrimSpace(os.Getenv("LD_PRELOAD")+" "+library))
	return command.Run()
}

// header is the start of a recording; see ns3/trace_file.h.
type header struct {
	Magic          [8]byte
	Version, Flags uint32
	Length, Events uint64
}

const magic = "SIMTRACE"

func readHeader(path string) (h header, err error) {
	file, err := os.Open(path)
	if err != nil {
		return h, err
	}
	defer file.Close()
	err = binary.Read(file, binary.LittleEndian, &h)
	return h, err
}

// checkReplaceable keeps a slip in --out from costing the user a file, such as the program.
func checkReplaceable(path string) error {
	info, err := os.Stat(path)
	if err != nil || info.Mode().IsRegular() && info.Size() == 0 {
		return nil
	}
	if info.Mode().IsRegular() {
		if h, _ := readHeader(path); string(h.Magic[:]) == magic {
			return nil
		}
	}
	return input.AtLine(path, 0, "this is no recording, so simsim record will not replace it; give another --out")
}

// trim cuts off the room that the recorder had reserved.
func trim(path string) (*Recording, error) {
	const outOfSpace = 4
	h, err := readHeader(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return nil, err
	case err != nil || string(h.Magic[:]) != magic:
		return nil, fmt.Errorf("the recorder could not write %s; is the disk full?", path)
	case h.Events == 0:
		return nil, os.ErrNotExist
	}
	return &Recording{Events: h.Events, Bytes: int64(h.Length), DiskFull: h.Flags&outOfSpace != 0}, os.Truncate(path, int64(h.Length))
}
