package inspect

import (
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

const (
	// Up to maxDetailed processors are shown one by one, and more in maxCells at most.
	maxDetailed = 32
	maxCells    = 640
	maxFlights  = 120
)

// Machine is the machine at a glance, at a size that does not grow with it.
type Machine struct {
	LPs        int `json:"lps"`
	Processors int `json:"processors"`
	// Detailed has every processor if there are few. Otherwise each of Cells stands
	// for Band processors in a row.
	Detailed []Processor `json:"detailed"`
	Cells    []Cell      `json:"cells"`
	Band     int         `json:"band"`
	// Active is the processor of the present event, or -1.
	Active int32 `json:"active"`
	// Flights are the first to arrive of InFlight messages.
	Flights  []Flight `json:"flights"`
	InFlight int      `json:"in_flight"`
	// Traffic counts the remembered messages between Detailed processors, by sender and receiver.
	Traffic [][]int `json:"traffic"`
}

// Cell sums some processors.
type Cell struct {
	// Name is that of the first, and LP an LP on one of them, or -1.
	Name        string  `json:"name"`
	LP          int32   `json:"lp"`
	Utilisation float64 `json:"utilisation"`
	// Inbound counts the pending messages for them.
	Inbound int `json:"inbound"`
	// Down counts those whose nodes have crashed, and have not restarted.
	Down int `json:"down,omitempty"`
}

// Flight is a pending message between two processors, or within one.
type Flight struct {
	ID    uint64 `json:"id"`
	Event Event  `json:"event"`
	From  int32  `json:"from"`
	To    int32  `json:"to"`
	// Progress is the share of its way that it has come; 0 until it leaves.
	Progress float64 `json:"progress"`
}

// Survey returns the machine. With no history it has no traffic and no flights.
var Survey = define("machine", func(p *inspector, _ wire.None) (machine Machine, err error) {
	k, m := p.kernel, p.kernel.Machine()
	machine = Machine{LPs: k.Names().Len(), Processors: m.Processors(), Band: max(1, (m.Processors()+maxCells-1)/maxCells), Active: -1}
	if k.Events() > 0 {
		machine.Active = m.ProcessorOf(k.Last().To)
	}
	if machine.Processors <= maxDetailed {
		machine.Detailed = p.processors(0, machine.Processors)
	} else {
		machine.Cells = p.cells(machine.Band)
	}
	var flights []kernel.Event
	flights, machine.InFlight = p.earliest(maxFlights, func(e *kernel.Event) bool {
		if e.Class == kernel.Message && machine.Cells != nil {
			machine.Cells[int(m.ProcessorOf(e.To))/machine.Band].Inbound++
		}
		return e.Class == kernel.Message
	})
	if p.history == nil {
		return machine, nil
	}
	if machine.Detailed != nil {
		machine.Traffic = p.history.traffic(machine.Processors)
	}
	for _, e := range flights {
		hop := p.history.causes.Of(&e)
		flight := Flight{ID: e.ID, Event: p.describe(0, e), From: hop.FromProcessor, To: m.ProcessorOf(e.To)}
		if k.Now() > hop.Departure {
			flight.Progress = (k.Now() - hop.Departure) / (hop.Time - hop.Departure)
		}
		machine.Flights = append(machine.Flights, flight)
	}
	return machine, nil
})

func (h *history) traffic(processors int) [][]int {
	counts := make([][]int, processors)
	for i := range counts {
		counts[i] = make([]int, processors)
	}
	for i := range h.events.items {
		counts[h.events.items[i].FromProcessor][h.events.items[i].ToProcessor]++
	}
	return counts
}

func (p *inspector) cells(band int) []Cell {
	m := p.kernel.Machine()
	statement := m.Statement(p.kernel.Makespan())
	now := p.engine.Moment().Now
	var cells []Cell
	for first := 0; first < m.Processors(); first += band {
		cell, end := Cell{Name: m.Processor(int32(first)).Name, LP: -1}, min(first+band, m.Processors())
		for i := first; i < end; i++ {
			cell.Utilisation += statement.Use(int32(i)).Utilisation / float64(end-first)
			if m.IsDown(int32(i), now) {
				cell.Down++
			}
		}
		cells = append(cells, cell)
	}
	for lp := int32(p.kernel.Names().Len()) - 1; lp >= 0; lp-- {
		cells[int(m.ProcessorOf(lp))/band].LP = lp
	}
	return cells
}
