// Package bit lets an outcome that the processor cannot predict go into arithmetic, not into a branch.
package bit

// Of is 1 for true, and 0 for false.
func Of(b bool) int32 {
	if b {
		return 1
	}
	return 0
}
