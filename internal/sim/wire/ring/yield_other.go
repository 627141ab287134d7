//go:build !linux

package ring

// CanYield says that this system lets a spinning thread offer its core to another.
const CanYield = false

func yield() {}
