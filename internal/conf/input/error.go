// Package input defines the error that blames a user's input rather than a run.
package input

import (
	"errors"
	"fmt"
	"strings"
)

// Error is a fault in something that a user supplied. Code that knows only the
// config path leaves File empty; the host fills in the place.
type Error struct {
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`
	Path    string `json:"path,omitempty"`
	Message string `json:"message"`
}

func (e *Error) Error() string {
	var parts []string
	switch {
	case e.File != "" && e.Line > 0:
		parts = append(parts, fmt.Sprintf("%s:%d", e.File, e.Line))
	case e.File != "":
		parts = append(parts, e.File)
	}
	if e.Path != "" {
		parts = append(parts, e.Path)
	}
	return strings.Join(append(parts, e.Message), ": ")
}

// Errorf blames input that has no place of its own, such as a flag.
func Errorf(format string, args ...any) error {
	return &Error{Message: fmt.Sprintf(format, args...)}
}

// AtPath blames the value at a config path.
func AtPath(path, format string, args ...any) error {
	return &Error{Path: path, Message: fmt.Sprintf(format, args...)}
}

// AtLine blames a line of a file, or the whole file if line is 0.
func AtLine(file string, line int, format string, args ...any) error {
	return &Error{File: file, Line: line, Message: fmt.Sprintf(format, args...)}
}

// Is reports whether err blames the input.
func Is(err error) bool {
	_, ok := errors.AsType[*Error](err)
	return ok
}

// Under returns err as an input error whose path lies below prefix.
func Under(prefix string, err error) *Error {
	inner, ok := errors.AsType[*Error](err)
	if !ok {
		return &Error{Path: prefix, Message: err.Error()}
	}
	moved := *inner
	moved.Path = Join(prefix, inner.Path)
	if context, wrapped := strings.CutSuffix(err.Error(), inner.Error()); wrapped {
		moved.Message = context + inner.Message
	}
	return &moved
}

// Join appends one config path to another.
func Join(parent, child string) string {
	if parent == "" || child == "" || child[0] == '[' {
		return parent + child
	}
	return parent + "." + child
}
