//go:build !linux

package hugepages

func watchHeap() {}

func (span) advise() {}
