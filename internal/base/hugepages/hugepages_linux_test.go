package hugepages

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"
	"unsafe"
)

func TestWritableAround(t *testing.T) {
	const maps = `1000-2000 rw-p 00000000 fe:00 12 /bin/plugin
3000-4000 ---p 00000000 00:00 0
4000-5000 rw-p 00000000 00:00 0
5000-7000 rw-p 00000000 00:00 0 [anon: Go: heap]
7000-8000 rw-p 00000000 00:00 0
8000-9000 rw-s 00000000 00:01 7 /memfd:ring
9000-a000 rw-p 00000000 00:00 0
`
	for address, want := range map[uintptr]span{
		0x0800: {}, 0x1000: {0x1000, 0x2000}, 0x3800: {}, 0x4000: {0x4000, 0x8000}, 0x7fff: {0x4000, 0x8000}, 0x8000: {}, 0xa000: {},
	} {
		if got := writableAround(address, maps); got != want {
			t.Errorf("around %x: got %x, want %x", address, got, want)
		}
	}
}

// isAdvised looks at the flags of the mapping that holds a byte.
func isAdvised(t *testing.T, at *byte) bool {
	smaps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	var mapping span
	address := uintptr(unsafe.Pointer(at))
	for line := range strings.Lines(string(smaps)) {
		var next span
		if _, err := fmt.Sscanf(line, "%x-%x", &next.begin, &next.end); err == nil {
			mapping = next
		}
		if strings.HasPrefix(line, "VmFlags:") && mapping.begin <= address && address < mapping.end {
			return strings.Contains(line, " hg")
		}
	}
	return false
}

func TestOnlyALargeAndDenseHeapIsAdvised(t *testing.T) {
	if !areOnRequest() {
		t.Skip("this system does not give huge pages on request")
	}
	if resident() > largeHeap/2 || isAdvised(t, onHeap) {
		t.Skip("the heap is large already")
	}
	filled := func() []byte {
		table := make([]byte, largeHeap)
		for i := 0; i < len(table); i += 4096 {
			table[i] = 1
		}
		return table
	}
	ForHeap()
	time.Sleep(2 * longestPause)
	if isAdvised(t, onHeap) {
		t.Error("a small heap is advised")
	}
	var tables [][]byte
	for round := range 2 {
		tables = append(tables, filled())
		for deadline := time.Now().Add(time.Minute); !isAdvised(t, &tables[round][largeHeap-1]); time.Sleep(shortestPause) {
			if time.Now().After(deadline) {
				t.Fatalf("table %d is not advised", round)
			}
		}
	}
	sparse := make([]byte, 16*largeHeap)
	tables = append(tables, filled())
	time.Sleep(2 * longestPause)
	if isAdvised(t, &sparse[len(sparse)/2]) {
		t.Error("an untouched table is advised")
	}
	ForTable(sparse[1:])
	if !isAdvised(t, &sparse[len(sparse)/2]) {
		t.Error("a table that asks is not advised")
	}
	runtime.KeepAlive(tables)
}
