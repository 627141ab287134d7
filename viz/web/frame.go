package web

import (
	"fmt"
	"path/filepath"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/debugger"
	"github.com/simsim-go/simsim/internal/sim/engine"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/wire"
	"github.com/simsim-go/simsim/viz/internal/summary"
	"github.com/simsim-go/simsim/viz/view"
)

const (
	chainLinks = 8
	tableRows  = 200
	leastWidth = 760 // pixels
)

// focus is what the page looks at.
type focus struct {
	Queue  inspect.Range  `json:"queue"`
	Window inspect.Window `json:"window"`
	// LP is a number, or "" for that of the present event.
	LP string `json:"lp"`
	// Stage is machine, model, or a tab that needs neither.
	Stage string `json:"stage"`
	// Width and Height are the room for the model's picture, in pixels.
	Width  float64 `json:"width"`
	Height float64 `json:"height"`
}

// frame is all that the page shows. During a replay it has only the first three fields.
type frame struct {
	Plugin string          `json:"plugin"`
	Config string          `json:"config"`
	Status debugger.Status `json:"status"`

	Event    *inspect.Event              `json:"event"`
	Chain    inspect.Chain               `json:"chain"`
	State    inspect.State               `json:"state"`
	Queue    inspect.Page[inspect.Event] `json:"queue"`
	Timeline inspect.Timeline            `json:"timeline"`
	Machine  *inspect.Machine            `json:"floor"`
	View     *picture                    `json:"view"`
	Makespan float64                     `json:"makespan"`
	Metrics  map[string]float64          `json:"metrics"`
	Readings []reading                   `json:"readings"`
	// Seconds says that times are no plain numbers, and ReplaySeconds is the host time that a replay will take.
	Seconds       bool    `json:"seconds"`
	ReplaySeconds float64 `json:"replay_seconds"`

	Points   []inspect.Point    `json:"points"`
	Displays []debugger.Display `json:"displays"`
	// Values are those of the watches and displays, by ID.
	Values  map[int]inspect.Value `json:"values"`
	Changes []debugger.Change     `json:"changes"`
	// Problem is why a part is missing, such as a panic in the plugin's view.
	Problem string `json:"problem"`
}

// picture is a model's view: its shapes drawn, and its tables as they are.
type picture struct {
	SVG    string       `json:"svg"`
	Tables []wire.Table `json:"tables"`
}

func (s *server) frame(at focus) (*frame, error) {
	session := s.session
	f := &frame{Plugin: session.Description().Name, Config: filepath.Base(session.Config().Path()), Status: session.Status()}
	if f.Status.Replaying {
		return f, nil
	}
	f.Seconds, f.ReplaySeconds = session.Legend().Seconds, session.ReplayTime().Seconds()
	f.Event = part(f, session, inspect.Present, wire.None{})
	f.Chain = part(f, session, inspect.Why, inspect.Question{Links: chainLinks})
	f.Queue = part(f, session, inspect.Queue, at.Queue)
	f.Timeline = part(f, session, inspect.Chart, at.Window)
	var err error
	f.State, err = inspect.Inspect.Call(session, at.LP)
	if err != nil { // the LP is not yet spawned
		f.State = part(f, session, inspect.Inspect, "")
	}
	switch at.Stage {
	case "machine":
		f.Machine = new(part(f, session, inspect.Survey, wire.None{}))
	case "model":
		f.View = s.draw(part(f, session, inspect.Draw, wire.None{}), session.Legend(), at)
	}
	if result, err := session.Result(); err != nil {
		f.Problem = err.Error()
	} else {
		f.Makespan, f.Metrics = result.Makespan, result.Metrics
		f.Readings = readings(result)
	}
	// The lists are copied, since a move may change them before the frame is encoded.
	f.Points, f.Displays = append(f.Points, session.Points()...), append(f.Displays, session.Displays()...)
	f.Changes, f.Values = append(f.Changes, session.Changes()...), map[int]inspect.Value{}
	for _, point := range f.Points {
		if point.Watch {
			f.Values[point.ID] = part(f, session, inspect.Evaluate, point.Expression)
		}
	}
	for _, display := range f.Displays {
		f.Values[display.ID] = part(f, session, inspect.Evaluate, display.Expression)
	}
	return f, nil
}

// part makes a call whose failure leaves the rest of the frame standing.
func part[In, Out any](f *frame, session *debugger.Session, method engine.Method[In, Out], in In) Out {
	out, err := method.Call(session, in)
	if err != nil && f.Problem == "" {
		f.Problem = err.Error()
	}
	return out
}

func (s *server) draw(v *wire.View, legend *wire.Legend, at focus) *picture {
	if v == nil {
		return nil
	}
	*v = summary.View(*v, legend)
	p := &picture{Tables: v.Tables}
	for i, table := range p.Tables {
		if len(table.Rows) > tableRows {
			table.Rows[tableRows] = []string{fmt.Sprintf("and %d more", len(table.Rows)-tableRows)}
			p.Tables[i].Rows = table.Rows[:tableRows+1]
		}
	}
	v.Tables = nil
	if len(v.Nodes) > 0 {
		scale := max(1, leastWidth/max(at.Width, 1)) // in less room, smaller text reads better than text that overlaps
		p.SVG = s.views.Fitted(scale*max(at.Width, 1), scale*at.Height, *v)
	}
	return p
}

// wholeView draws the model's view with its tables, to be saved.
func (s *server) wholeView(none) (string, error) {
	v, err := inspect.Draw.Call(s.session, wire.None{})
	if err != nil {
		return "", err
	} else if v == nil {
		return "", input.Errorf("the plugin has no view")
	}
	return view.WithUnits(s.session.Legend(), *v), nil
}
