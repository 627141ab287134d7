package hardware

import "github.com/simsim-go/simsim/internal/base/heap"

// bookedCPU is a first-come or delay CPU. A job's end is known when it arrives,
// so it needs no events: Flüs's recursion (4.3.1), for any number of cores.
type bookedCPU struct {
	cores      heap.Heap[struct{}] // when each core that has worked falls free
	departures heap.Heap[struct{}] // of the jobs present, if anything counts them
}

func (c *bookedCPU) dropDeparted(now float64) {
	for len(c.departures) > 0 && c.departures[0].Key <= now {
		c.departures.Pop()
	}
}

func (s *station) begin(now float64) float64 {
	s.current = s.booked[0]
	for _, cpu := range s.booked {
		cpu.dropDeparted(now)
		if len(cpu.departures) < len(s.current.departures) {
			s.current = cpu
		}
	}
	if len(s.current.cores) < s.Cores {
		return now
	}
	return later(s.current.cores[0].Key, now)
}

// run takes the rate for the jobs present on arrival, as Flüs does.
func (s *station) run(start, need float64) float64 {
	return s.profile.end(start, need/s.rate(len(s.current.departures)+1))
}

func (s *station) finish(start, end float64) {
	cpu := s.current
	switch {
	case s.Discipline == Delay:
		if free := s.account().free; start > free {
			s.covered += free - s.coveredFrom
			s.coveredFrom = start
		}
	case len(cpu.cores) < s.Cores:
		cpu.cores.Push(end, 0, struct{}{})
	default:
		cpu.cores[0].Key = end
		cpu.cores.Sink(0)
	}
	if s.CPUs > 1 || len(s.Rates) > 0 {
		cpu.departures.Push(end, 0, struct{}{})
	}
}
