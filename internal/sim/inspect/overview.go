package inspect

import "github.com/simsim-go/simsim/internal/sim/kernel"

const (
	overviewRows    = 64
	overviewColumns = 1024
)

// load is what some processors did in some stretch of time.
type load struct{ busy, events float64 }

func (l *load) add(other load, share float64) {
	l.busy, l.events = l.busy+share*other.busy, l.events+share*other.events
}

// overview is a whole run on a grid of fixed size, whose cells double in length
// or in height whenever the run outgrows it.
type overview struct {
	cells  [overviewColumns][overviewRows]load
	length float64 // of a cell; 0 until time has moved
	shift  uint    // a row holds 1<<shift processors
}

func (o *overview) makeRoom(processor int32, time float64) {
	if o.length == 0 && time > 0 {
		o.length = max(time/overviewColumns, 1e-300)
	}
	for o.length > 0 && time/o.length >= overviewColumns {
		for column := range o.cells {
			loads := o.cells[column]
			o.cells[column] = [overviewRows]load{}
			for row, l := range loads {
				o.cells[column/2][row].add(l, 1)
			}
		}
		o.length *= 2
	}
	for ; processor>>o.shift >= overviewRows; o.shift++ {
		for column := range o.cells {
			loads := o.cells[column]
			o.cells[column] = [overviewRows]load{}
			for row, l := range loads {
				o.cells[column][row/2].add(l, 1)
			}
		}
	}
}

func (o *overview) event(processor int32, time float64) {
	o.makeRoom(processor, time)
	column := 0
	if o.length > 0 {
		column = int(time / o.length)
	}
	o.cells[column][processor>>o.shift].events++
}

func (o *overview) work(w *kernel.Work) {
	o.makeRoom(w.Processor, w.End)
	if w.End > w.Start {
		spread(w.Start/o.length, w.End/o.length, overviewColumns, func(column int, share float64) {
			o.cells[column][w.Processor>>o.shift].busy += share * w.Service
		})
	}
}

// spread gives each of the cells 0 to count-1, which are 1 long, its share of the
// stretch from start to end.
func spread(start, end float64, count int, give func(cell int, share float64)) {
	if !(end > start && end > 0 && start < float64(count)) {
		return
	}
	for cell := int(max(start, 0)); cell < count && float64(cell) < end; cell++ {
		give(cell, (min(end, float64(cell+1))-max(start, float64(cell)))/(end-start))
	}
}
