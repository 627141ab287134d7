// Package memory ends a plugin's process before it takes the whole machine.
package memory

import (
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/shirou/gopsutil/v4/mem"
)

// interval is the time between two readings. A process fills a few gigabytes a second at most.
const interval = 100 * time.Millisecond

// DefaultLimit is three quarters of the machine's memory, or of the cgroup's if that is less.
var DefaultLimit = sync.OnceValue(func() float64 {
	total := math.Inf(1)
	if machine, err := mem.VirtualMemory(); err == nil && machine.Total > 0 {
		total = float64(machine.Total)
	}
	if cgroup, err := memlimit.FromCgroup(); err == nil && cgroup > 0 {
		total = min(total, float64(cgroup))
	}
	return total * 3 / 4
})

// Group is processes that share one limit. When together they pass it, the largest is
// ended. The zero value is ready to use.
type Group struct {
	mutex    sync.Mutex
	members  map[*Member]bool
	watching bool
}

// Process is what a Group watches.
type Process struct {
	ID int
	// Alone says that it starts no others, which spares looking for them.
	Alone bool
	// End kills it, for a reason.
	End func(reason error)
}

// Member is a process in a Group. A nil one does nothing.
type Member struct {
	group   *Group
	process Process
	limit   float64
	used    float64
}

// Join starts to watch a process, under the default limit.
func (g *Group) Join(p Process) *Member {
	m := &Member{group: g, process: p, limit: DefaultLimit()}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.members == nil {
		g.members = map[*Member]bool{}
	}
	g.members[m] = true
	if !g.watching {
		g.watching = true
		go g.watch()
	}
	return m
}

// SetLimit sets the bytes that the group may use while this member is its largest; 0 is any.
func (m *Member) SetLimit(bytes float64) {
	if m != nil {
		m.group.mutex.Lock()
		defer m.group.mutex.Unlock()
		m.limit = bytes
	}
}

// Used is the latest reading, in bytes.
func (m *Member) Used() float64 {
	if m == nil {
		return 0
	}
	m.group.mutex.Lock()
	defer m.group.mutex.Unlock()
	return m.used
}

// Leave ends the watch.
func (m *Member) Leave() {
	if m != nil {
		m.group.mutex.Lock()
		defer m.group.mutex.Unlock()
		delete(m.group.members, m)
	}
}

func (g *Group) watch() {
	for more := true; more; {
		time.Sleep(interval)
		more = g.enforce()
	}
}

// enforce reads every member, ends the largest if they use too much, and reports whether
// any was left to watch.
func (g *Group) enforce() bool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	var total float64
	var largest *Member
	for m := range g.members {
		m.used = usedBy(m.process)
		total += m.used
		if largest == nil || m.used > largest.used {
			largest = m
		}
	}
	g.watching = largest != nil
	if largest != nil && largest.limit > 0 && total > largest.limit {
		largest.process.End(breach(largest, total, len(g.members)))
		delete(g.members, largest)
	}
	return g.watching
}

func breach(m *Member, total float64, members int) error {
	if members == 1 {
		return fmt.Errorf("it was ended, since it used %s of memory and the limit is %s (limits.memory)", size(m.used), size(m.limit))
	}
	return fmt.Errorf("it was ended, since it used %s of memory, the most of %d plugins that used %s together, and their limit is %s (limits.memory)",
		size(m.used), members, size(total), size(m.limit))
}

func size(bytes float64) string {
	if bytes >= 1<<30 {
		return fmt.Sprintf("%.2f GiB", bytes/(1<<30))
	}
	return fmt.Sprintf("%.4g MiB", bytes/(1<<20))
}
