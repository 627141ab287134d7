// Package python carries the Python SDK, so that simsim new can copy it into a
// project. The SDK itself is the folder simsim.
package python

import "embed"

//go:generate protoc -I ../../internal/sim/wire --python_out=simsim --pyi_out=simsim simsim.proto

// Files holds the folder simsim.
//
//go:embed simsim/*.py simsim/*.pyi simsim/py.typed
var Files embed.FS
