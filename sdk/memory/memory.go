// Package memory helps a large model to wait less for its memory. It changes no result.
package memory

import (
	"unsafe"

	"github.com/simsim-go/simsim/internal/base/hugepages"
	"github.com/simsim-go/simsim/internal/base/prefetch"
)

// Table is make([]T, n) for a table that will be read in no order. Where the system
// allows, one of some megabytes gets huge pages, which spare most TLB misses. A plugin's
// whole heap gets them soon after it has grown large; a Table has them from its first use.
func Table[T any](n int) []T {
	table := make([]T, n)
	hugepages.ForTable(table)
	return table
}

// Line is the bytes that common processors fetch at once.
const Line = 64

// Address is where a value lies, for Prefetch.
func Address[T any](value *T) uintptr { return uintptr(unsafe.Pointer(value)) }

// Prefetch asks for the Line at each address, and does not wait for them. An address need
// not be valid. For several values, one call costs far less than sdk.Prefetch for each.
func Prefetch(addresses ...uintptr) { prefetch.Addresses(addresses) }
