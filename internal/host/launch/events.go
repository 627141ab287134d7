package launch

import (
	"fmt"
	"math"

	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Model returns the handlers of the last build, as a kernel.BatchModel. Their
// errors are of type *kernel.Failure.
func (c *Conn) Model() (kernel.Model, *kernel.Kinds) {
	if !c.transport.Packed {
		return &columnModel{conn: c}, c.kinds
	}
	model := &packedModel{conn: c}
	if c.transport.Lockstep {
		return lockstepModel{model}, c.kinds
	}
	return model, c.kinds
}

// lockstepModel hides that a model could run ahead.
type lockstepModel struct{ kernel.BatchModel }

// handleOne is a batch of one.
func handleOne(model kernel.BatchModel, e *kernel.Event, out *kernel.Actions) {
	if _, err := model.HandleBatch([]kernel.Event{*e}, out, nil); err != nil {
		panic(err)
	}
}

// lostAmong words the loss of a plugin that had that many events to handle.
func lostAmong(events int, err error) error {
	if events > 1 {
		err = fmt.Errorf("in this or one of the next %d events %w", events-1, err)
	}
	return &kernel.Failure{Message: err.Error()}
}

func checkCount(sent, handled int, problem *wire.Problem) error {
	if handled > sent || (problem != nil && handled == sent) || (problem == nil && handled == 0) {
		return &kernel.Failure{Message: fmt.Sprintf("the plugin answered %d events with %d results", sent, handled)}
	}
	return nil
}

func failureOf(problem *wire.Problem) error {
	if problem == nil {
		return nil
	}
	return &kernel.Failure{Message: problem.GetMessage(), Stack: problem.GetStack()}
}

// columnModel sends events as protobuf's columns, which every plugin reads.
type columnModel struct {
	conn    *Conn
	columns wire.Events
}

func (m *columnModel) Handle(e *kernel.Event, out *kernel.Actions) { handleOne(m, e, out) }

func (m *columnModel) HandleBatch(events []kernel.Event, out *kernel.Actions, ends []int) ([]int, error) {
	m.columns.Fill(events)
	reply, err := m.conn.exchange(&wire.Request{Body: &wire.Request_Events{Events: &m.columns}})
	if err != nil {
		return ends, lostAmong(len(events), err)
	}
	actions := reply.GetActions()
	if err := checkCount(len(events), len(actions.GetCount()), actions.GetProblem()); err != nil {
		return ends, err
	}
	ends, err = actions.Unpack(m.conn.kinds, out, ends)
	if err != nil {
		return ends, &kernel.Failure{Message: err.Error()}
	}
	return ends, failureOf(actions.GetProblem())
}

// packedModel sends events as rows, to a plugin that can run ahead.
type packedModel struct {
	conn    *Conn
	request []byte
	outcome kernel.Outcome
}

func (m *packedModel) Handle(e *kernel.Event, out *kernel.Actions) { handleOne(m, e, out) }

func (m *packedModel) HandleBatch(events []kernel.Event, out *kernel.Actions, ends []int) ([]int, error) {
	m.outcome.Clear()
	err := m.RunAhead(&kernel.Agenda{Events: events, Certain: len(events), Most: len(events), Until: math.Inf(-1)}, &m.outcome)
	for _, end := range m.outcome.Ends {
		ends = append(ends, len(*out)+end)
	}
	*out = append(*out, m.outcome.Actions...)
	return ends, err
}

func (m *packedModel) RunAhead(agenda *kernel.Agenda, out *kernel.Outcome) error {
	if agenda.Timing != nil && agenda.Timing.Cores != nil && !m.conn.transport.Cores {
		agenda.Timing = &kernel.Timing{}
	}
	m.request = wire.AppendAgenda(m.request[:0], agenda)
	reply, err := m.conn.exchangeCall(wire.PackedMethod, m.request)
	if err != nil {
		return lostAmong(agenda.Most, err)
	}
	problem, err := wire.UnpackOutcome(reply.GetAnswer().GetJson(), m.conn.kinds, out)
	if err == nil {
		err = checkCount(agenda.Most, len(out.Events), problem)
	}
	if err != nil {
		out.Clear()
		return &kernel.Failure{Message: err.Error()}
	}
	return failureOf(problem)
}
