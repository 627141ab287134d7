package inspect

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/expr-lang/expr"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// facts are the variables that cost nothing to know.
type facts struct {
	Event int     `expr:"event"`
	Time  float64 `expr:"time"`
	Kind  string  `expr:"kind"`
	Timer bool    `expr:"timer"`
	Lost  bool    `expr:"lost"`
	LP    int     `expr:"lp"`
	To    int     `expr:"to"`
	From  int     `expr:"from"`
}

// scope is the event that expressions speak of, with what they have fetched.
type scope struct {
	facts   facts
	event   kernel.Event
	subject int32 // the LP that state means
	state   any
	metrics map[string]float64
	whole   bool // metrics has the hardware's too
}

func (p *inspector) enter(number uint64, e kernel.Event) {
	if number == 0 {
		p.scope = scope{}
		return
	}
	p.scope = scope{event: e, subject: e.To, facts: facts{
		Event: int(number), Time: e.Time, Kind: p.kernel.KindName(e.Kind), Timer: e.Class == kernel.Timer, Lost: e.Fate.IsLoss(),
		LP: int(e.To), To: int(e.To), From: int(e.From),
	}}
}

// functions are the rest of the variables, as condition.Visit calls them.
func (p *inspector) functions(c *condition) []expr.Option {
	k, s := p.kernel, &p.scope
	note := func(what string, found bool) { c.found[what] = c.found[what] || found }
	return []expr.Option{
		expr.Function("_name", func(...any) (any, error) { return k.Names().Name(s.event.To), nil }, new(func() string)),
		expr.Function("_sender", func(...any) (any, error) { return k.Names().Name(s.event.From), nil }, new(func() string)),
		expr.Function("_processor", func(...any) (any, error) { return p.processorName(s.subject), nil }, new(func() string)),
		expr.Function("_backlog", func(...any) (any, error) {
			time, _ := k.Machine().Backlog(k.Machine().ProcessorOf(s.subject), k.Now())
			return time, nil
		}, new(func() float64)),
		expr.Function("_payload", func(...any) (any, error) { return p.payloadValue() }, new(func() any)),
		expr.Function("_state", func(...any) (_ any, err error) {
			if s.state == nil {
				s.state, err = p.stateOf(s.subject)
			}
			return s.state, err
		}, new(func() any)),
		expr.Function("state_of", func(arguments ...any) (any, error) {
			lp, err := p.findLP(fmt.Sprint(arguments[0]))
			if err != nil {
				return nil, err
			}
			return p.stateOf(lp)
		}, new(func(any) any)),
		expr.Function("_part", func(arguments ...any) (any, error) {
			value, found, err := partOf(arguments[0], arguments[1])
			if name, named := arguments[1].(string); named && err == nil {
				note("field "+name, found)
			}
			return value, err
		}, new(func(any, any) any)),
		expr.Function("_len", func(arguments ...any) (any, error) { return lengthOf(arguments[0]) }, new(func(any) int)),
		expr.Function("_whole", func(arguments ...any) (any, error) {
			if e, cut := arguments[0].(*excerpt); cut && arguments[1] == c.onlyShown && e.shown != cutMark {
				return e, nil
			}
			return whole(arguments[0])
		}, new(func(any, int) any)),
		expr.Function("_metric", func(arguments ...any) (any, error) {
			name := arguments[0].(string)
			value, err := p.metric(name)
			note("metric "+name, value != nil)
			return value, err
		}, new(func(string) any)),
	}
}

func (p *inspector) processorName(lp int32) string {
	m := p.kernel.Machine()
	return m.Processor(m.ProcessorOf(lp)).Name
}

func (p *inspector) payloadValue() (any, error) {
	number := uint64(p.scope.facts.Event)
	if number > p.kernel.Events() { // the model still has it
		dump, err := p.dumpPayload(p.scope.event)
		if err != nil {
			return nil, err
		}
		return excerptOf(dump, p.fetcher(wire.Part{Payload: new(payloadOf(p.scope.event))}))
	}
	if number == 0 || p.payloadOf != number {
		return nil, nil
	}
	return p.realPayload, nil
}

// metric returns one by name, nil if it has no value, or all for "". It asks the
// model first, since the hardware's cost a pass over every processor.
func (p *inspector) metric(name string) (any, error) {
	s := &p.scope
	if s.metrics == nil {
		report, err := wire.Summary.Call(p.engine.Plugin, p.engine.Moment())
		if err != nil {
			return nil, err
		}
		s.metrics = report.Metrics
	}
	if _, known := s.metrics[name]; !known && !s.whole {
		result, err := p.engine.Result()
		if err != nil {
			return nil, err
		}
		s.metrics, s.whole = result.Metrics, true
		s.metrics["makespan"] = result.Makespan
	}
	if value, known := s.metrics[name]; known {
		return value, nil
	} else if name == "" {
		return s.metrics, nil
	}
	return nil, nil
}

// findLP takes an LP's number or name.
func (p *inspector) findLP(text string) (int32, error) {
	names := p.kernel.Names()
	if number, err := strconv.Atoi(text); err == nil && number >= 0 && number < names.Len() {
		return int32(number), nil
	}
	if lp, known := p.lpByName[text]; known {
		return lp, nil
	}
	var some []string
	for lp := range int32(names.Len()) {
		if name, _ := names.Of(lp); strings.HasPrefix(text, name) && names.Name(lp) == text {
			p.lpByName[text] = lp
			return lp, nil
		}
		if lp < maxSuggested {
			some = append(some, names.Name(lp))
		}
	}
	return 0, input.Errorf("unknown LP %s; give a number from 0 to %d, or a name; %s", input.Quote(text), names.Len()-1, input.Choices(text, some))
}

// maxSuggested bounds the names that are searched for a likely misspelling.
const maxSuggested = 10_000
