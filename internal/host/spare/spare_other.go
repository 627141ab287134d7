//go:build !linux

package spare

import (
	"errors"
	"os"
)

// Start starts no spare on this system.
func Start() {}

// AwaitOrders returns at once on this system.
func AwaitOrders() {}

func (*Process) order(_, _ []string, _ []*os.File) error { return errors.ErrUnsupported }
