package inspect

import (
	"reflect"

	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Point is a breakpoint or a watch.
type Point struct {
	ID         int    `json:"id"`
	Expression string `json:"expression"`
	// Watch makes an event hit where it changes the value, not where that is true.
	Watch bool `json:"watch"`
	// Hits counts the events that have hit. Those before number From end no move.
	Hits uint64 `json:"hits"`
	From uint64 `json:"from"`
	// Doubt is why the expression may never hit, as seen in this run.
	Doubt string `json:"doubt,omitempty"`
}

// Hit is an event that has hit a point.
type Hit struct {
	Event uint64
	Point Point
	// Old and New are a watch's values.
	Old, New string
}

// Check reports what is wrong with a point's expression.
var Check = define("check", func(p *inspector, point Point) (wire.None, error) {
	_, err := p.compile(point.Expression, !point.Watch)
	return wire.None{}, err
})

// trial tests the points of one move.
type trial struct {
	*inspector
	Move
	tests []test
	hit   *Hit
}

type test struct {
	*condition
	// early is the value before the event: a watch's, or that of a breakpoint which
	// needs nothing of the handler.
	early any
	valid bool
}

func (p *inspector) newTrial(m Move) (*trial, error) {
	t := &trial{inspector: p, Move: m}
	kept := map[int]*condition{}
	for _, point := range m.Points {
		c := p.conditions[point.ID]
		if c == nil || c.text != point.Expression {
			var err error
			c, err = p.compile(point.Expression, !point.Watch)
			if err != nil {
				return nil, err
			}
		}
		kept[point.ID], t.tests = c, append(t.tests, test{condition: c})
	}
	p.conditions = kept
	return t, nil
}

// before sees an event while its payload can still be had.
func (t *trial) before(next kernel.Event) {
	number := t.kernel.Events() + 1
	for i, point := range t.Points {
		if test := &t.tests[i]; point.Watch {
			t.enter(number-1, t.kernel.Last())
			t.scope.subject = next.To
			test.early, test.valid = t.try(test.condition)
		}
	}
	wanted := number == t.Events
	for i, point := range t.Points {
		if test := &t.tests[i]; point.Watch || test.needsHandler {
			wanted = wanted || test.needsPayload
		} else {
			t.enter(number, next)
			test.early, test.valid = t.try(test.condition)
			wanted = wanted || (test.early == true && !t.Scan)
		}
	}
	if wanted {
		t.capture(next)
	}
}

// after counts the hits of the event just handled.
func (t *trial) after() {
	number := t.kernel.Events()
	t.enter(number, t.kernel.Last())
	for i := range t.Points {
		point, test := &t.Points[i], &t.tests[i]
		value, valid := test.early, test.valid
		if point.Watch || test.needsHandler {
			value, valid = t.try(test.condition)
		}
		hits := value == true
		if point.Watch {
			hits = valid && test.valid && !reflect.DeepEqual(value, test.early)
		}
		if !hits {
			continue
		}
		point.Hits++
		if (t.Scan || point.Hits >= point.From) && (t.hit == nil || t.hit.Event < number) {
			t.hit = &Hit{Event: number, Point: *point}
			if point.Watch {
				t.hit.Old, t.hit.New = show(test.early), show(value)
			}
		}
	}
}

func (t *trial) counted() []Point {
	for i, test := range t.tests {
		t.Points[i].Doubt = test.doubt()
	}
	return t.Points
}
