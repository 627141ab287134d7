//go:build !linux

package live

func pin(int) (unpin func()) { return func() {} }
