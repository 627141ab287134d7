package memory

import (
	"sync"
	"time"

	"github.com/shirou/gopsutil/v4/process"
)

// usedBy sums a process and its descendants, since a plugin may be a script that starts the model.
func usedBy(p Process) float64 {
	ids := []int32{int32(p.ID)}
	if !p.Alone {
		ids = family.withDescendants(ids[0])
	}
	var bytes uint64
	for _, id := range ids {
		bytes += resident(&process.Process{Pid: id})
	}
	return float64(bytes)
}

// family is shared by all groups, since listing the machine's processes is slow.
var family processTree

type processTree struct {
	mutex    sync.Mutex
	children map[int32][]int32
	expires  time.Time
}

func (t *processTree) withDescendants(root int32) []int32 {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if time.Now().After(t.expires) {
		t.read()
	}
	ids, seen := []int32{root}, map[int32]bool{root: true} // a reused ID can close a circle
	for next := 0; next < len(ids); {
		parent := ids[next]
		next++
		for _, child := range t.children[parent] {
			if !seen[child] {
				seen[child] = true
				ids = append(ids, child)
			}
		}
	}
	return ids
}

func (t *processTree) read() {
	began := time.Now()
	t.children = map[int32][]int32{}
	ids, _ := process.Pids() // without them, each plugin counts alone
	for _, id := range ids {
		if parent, err := (&process.Process{Pid: id}).Ppid(); err == nil {
			t.children[parent] = append(t.children[parent], id)
		}
	}
	// A twentieth of a core at most, however many processes there are.
	t.expires = began.Add(max(time.Second, 20*time.Since(began)))
}
