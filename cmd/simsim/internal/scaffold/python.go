package scaffold

import (
	"context"
	"io/fs"
	"os/exec"
	"path"
)

const (
	usualInterpreter = "/usr/bin/env python3"
	// The working folder is taken off the path, so that none of its files is run.
	readiness = "import sys; sys.path = [p for p in sys.path if p]; import grpc, google.protobuf.internal.builder"
)

// Interpreter finds a Python that has the SDK's libraries, as a #! line names it.
// If there is none, it returns the usual one and false.
func Interpreter(ctx context.Context) (line string, ready bool) {
	for _, candidate := range [][2]string{{"python3", usualInterpreter}, {"/usr/bin/python3", "/usr/bin/python3"}} {
		if exec.CommandContext(ctx, candidate[0], "-c", readiness).Run() == nil {
			return candidate[1], true
		}
	}
	return usualInterpreter, false
}

// Python is a script beside a copy of the SDK, which is the folder simsim in sdk.
func Python(name, interpreter string, sdk fs.FS) (Project, error) {
	project, err := render("python", blanks{Name: name, Executable: "./model.py", Interpreter: interpreter})
	if err != nil {
		return nil, err
	}
	entries, err := fs.ReadDir(sdk, "simsim")
	for _, entry := range entries {
		if file := path.Join("simsim", entry.Name()); err == nil && !entry.IsDir() {
			project[file], err = fs.ReadFile(sdk, file)
		}
	}
	return project, err
}
