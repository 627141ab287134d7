//go:build !unix

package batch

import "math"

func openFileLimit() int { return math.MaxInt32 }
