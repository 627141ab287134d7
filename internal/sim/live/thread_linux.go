package live

import "golang.org/x/sys/unix"

// pin keeps the calling thread on the nth of the cores that it may use, if there is
// one. Else Linux may leave two threads that wake each other on one core.
func pin(n int) (unpin func()) {
	var allowed, own unix.CPUSet
	if n < 0 || unix.SchedGetaffinity(0, &allowed) != nil || n >= allowed.Count() {
		return func() {}
	}
	for core := 0; own.Count() == 0; core++ {
		if allowed.IsSet(core) {
			n--
			if n < 0 {
				own.Set(core)
			}
		}
	}
	_ = unix.SchedSetaffinity(0, &own) // without it the run is only noisier
	return func() { _ = unix.SchedSetaffinity(0, &allowed) }
}
