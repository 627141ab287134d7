package live

import "runtime"

const anyCore = -1

// takeThread gives the calling goroutine a thread, on a core of that number, until
// the result is called.
func takeThread(core int) (release func()) {
	runtime.LockOSThread()
	unpin := pin(core)
	return func() {
		unpin()
		runtime.UnlockOSThread()
	}
}

// widen lets Go run that many more threads at once, until the result is called,
// so that those which never sleep leave room for the rest of the program.
func widen(threads int) (restore func()) {
	before := runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + threads)
	return func() { runtime.GOMAXPROCS(before) }
}
