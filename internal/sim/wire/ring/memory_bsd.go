//go:build unix && !linux

package ring

import "os"

func memoryFile() (*os.File, error) {
	file, err := os.CreateTemp("", "simsim")
	if err == nil {
		_ = os.Remove(file.Name()) // it serves all the same
	}
	return file, err
}
