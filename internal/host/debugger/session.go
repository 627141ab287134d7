// Package debugger is the service behind simsim debug. It moves a run forward
// through package inspect, and backward by replaying it from its seed.
package debugger

import (
	"context"
	"errors"
	"time"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/kernel"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Options are how a session runs.
type Options struct {
	Host host.Options
	// Record keeps a history of the latest events wherever that costs little: on all but
	// the middle of a long move. Otherwise a replay makes one when it is needed.
	Record bool
}

// Session is one run under the debugger. It stands after some event: the present
// one. One goroutine at a time may use it.
type Session struct {
	// Between, if not nil, is called about ten times a second during a move. It may
	// look at the session, but not move it.
	Between func()

	options Options
	// config is original with the parameters of the last Reconfigure.
	original, config *config.Config
	plugin           *host.Plugin
	run              *host.Simulation

	at        inspect.Moved
	spent     time.Duration // on moves since the run was built
	replaying bool
	tracing   bool // which takes the history's place as the kernel's observer
	legend    *wire.Legend
	fault     *kernel.Failure
	ledger    ledger

	points   []inspect.Point
	displays []Display
	lastID   int

	changes []Change // in the order of their events
	applied int      // how many of them this run has had
}

// Open starts a config's plugin and its LPs, and stands before the first event.
func Open(ctx context.Context, cfg *config.Config, options Options) (*Session, error) {
	s := &Session{options: options, original: cfg, config: cfg, ledger: newLedger()}
	if err := s.launch(ctx); err != nil {
		return nil, err
	}
	if _, err := s.move(ctx, inspect.To(0), false); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// launch builds the run in a new process.
func (s *Session) launch(ctx context.Context) error {
	ctx = context.WithoutCancel(ctx) // a pause must not kill the plugin
	cfg, err := s.withCrashes()
	if err != nil {
		return err
	}
	plugin, err := host.Start(ctx, cfg, s.options.Host)
	if err != nil {
		return err
	}
	run, err := plugin.Open(ctx, cfg)
	var legend *wire.Legend
	if err == nil {
		legend, err = run.Legend()
	}
	if err != nil {
		plugin.Close()
		return err
	}
	if s.plugin != nil {
		s.plugin.Close()
	}
	s.plugin = plugin
	s.run = run
	s.legend = legend
	s.reset()
	return nil
}

// rebuild goes back to before the LPs start.
func (s *Session) rebuild(ctx context.Context) error {
	if s.plugin.Broken() {
		if err := s.launch(ctx); err != nil {
			return err
		}
	}
	s.reset()
	return s.run.Restart()
}

func (s *Session) reset() {
	s.at = inspect.Moved{Recorded: true}
	s.spent = 0
	s.applied = 0
	s.ledger.agreed = 0
}

// Close ends the plugin.
func (s *Session) Close() { s.plugin.Close() }

// Call makes a call of package inspect that only looks. An error in its argument is
// not blamed on the config.
func (s *Session) Call(method string, argument []byte) ([]byte, error) {
	result, err := s.run.Call(method, argument)
	if blamed, ok := errors.AsType[*input.Error](err); ok {
		return nil, &input.Error{Path: blamed.Path, Message: blamed.Message}
	}
	return result, err
}

// Status is where a session stands.
type Status struct {
	Event       uint64  `json:"event"`
	Time        float64 `json:"time"`
	Fingerprint string  `json:"fingerprint"`
	// Stopped is why the run has ended here, or "".
	Stopped string `json:"stopped"`
	// Reach is the furthest event that the session has been to.
	Reach     uint64 `json:"reach"`
	Replaying bool   `json:"replaying"`
	// Fault is the failure that the last move ran into. The session stands just before its
	// Event, which is 0 for an LP's start and for a crash that did not come again.
	Fault *kernel.Failure `json:"fault"`
}

// Status tells where the session stands.
func (s *Session) Status() Status {
	return Status{s.at.Events, s.at.Time, s.at.Fingerprint, string(s.at.Stopped), s.ledger.reach, s.replaying, s.fault}
}

// Description is what the plugin says of itself.
func (s *Session) Description() wire.Description { return s.plugin.Description() }

// Result returns the results so far.
func (s *Session) Result() (*host.Result, error) {
	result, err := s.run.Result()
	if err == nil {
		result.Legend = s.legend
	}
	return result, err
}

// Legend says how to read the results.
func (s *Session) Legend() *wire.Legend { return s.legend }

// ReplayTime is the host time that it has taken to reach the present event.
func (s *Session) ReplayTime() time.Duration { return s.spent }
