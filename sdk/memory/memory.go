// Package memory allocates the large tables of a model. It changes no result.
package memory

import "github.com/simsim-go/simsim/internal/base/hugepages"

// Table is make([]T, n) for a table that will be read in no order. Where the system
// allows, one of some megabytes gets huge pages, which spare most TLB misses. A plugin's
// whole heap gets them soon after it has grown large; a Table has them from its first use.
func Table[T any](n int) []T {
	table := make([]T, n)
	hugepages.ForTable(table)
	return table
}
