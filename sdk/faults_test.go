package sdk_test

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

// Each try succeeds with q = (1-p)², so a frame takes a round trip and (1-q)/q timeouts.
func TestStopAndWaitUnderLoss(t *testing.T) {
	const frames, timeout = 5000, 5
	plugin := sdk.Define("arq", "", func(w *sdk.World[int], _ struct{}) error {
		w.Add("sender", sdk.Sequential(func(p *sdk.Process[int]) {
			for frame := 0; frame < frames; {
				p.Send(1, "frame", 0, frame)
				if _, acked := p.ReceiveWithin(timeout); acked {
					frame++
				}
			}
		}))
		w.Add("receiver", sdk.Sequential(func(p *sdk.Process[int]) {
			for {
				p.Send(0, "ack", 0, p.Receive().Payload)
			}
		}))
		return nil
	})
	for _, loss := range []float64{0.01, 0.3} {
		r := sdktest.Run(t, plugin, fmt.Sprintf("hardware: {faults: {loss: %g}}", loss))
		q := (1 - loss) * (1 - loss)
		want, deviation := 2+timeout*(1-q)/q, timeout*math.Sqrt((1-q)/frames)/q
		if got := r.Makespan / frames; math.Abs(got-want) > 4*deviation || len(r.Warnings) > 0 {
			t.Errorf("at a loss of %g a frame takes %g, want %g; %q", loss, got, want, r.Warnings)
		}
	}
}

// Daly, "A higher order estimate of the optimum checkpoint interval for restart dumps": with
// failures at the rate 1/M, work τ and its checkpoint δ take (M+D)(exp((τ+δ)/M) - 1), where D
// is the time down. That is least near Young's τ = √(2δM).
func TestTheBestCheckpointIntervalIsYoungAndDalys(t *testing.T) {
	const mttf, repair, checkpoint, segments = 200.0, 10.0, 4.0, 4000
	cost := func(interval float64) float64 {
		plugin := sdk.Define("job", "", func(w *sdk.World[int], _ struct{}) error {
			times, began := w.Tally("segment", ""), 0.0
			w.Add("job", sdk.Sequential(func(p *sdk.Process[int]) {
				for times.Count() < segments {
					p.Compute(interval + checkpoint)
					times.Add(p.Now() - began)
					began = p.Now()
				}
			}))
			return nil
		})
		m := sdktest.Run(t, plugin, fmt.Sprintf("hardware: {faults: {crashes: [{time_to_failure: exp(%g), time_to_repair: %g}]}}", mttf, repair)).Metrics
		want := (mttf + repair) * math.Expm1((interval+checkpoint)/mttf)
		if got := m["segment.mean"]; math.Abs(got-want) > 4*math.Sqrt(m["segment.variance"]/segments) {
			t.Errorf("an interval of %g takes %g, want %g", interval, got, want)
		}
		return m["segment.mean"] / interval
	}
	young := math.Sqrt(2 * checkpoint * mttf)
	if shorter, best, longer := cost(young/3), cost(young), cost(3*young); best >= shorter || best >= longer {
		t.Errorf("the times for a unit of work are %g, %g and %g", shorter, best, longer)
	}
}

type mortal struct {
	timer     sdk.Timer
	lost      sdk.Loss[string]
	cancelled bool
	log       []string
}

func (l *mortal) Start(c *sdk.Context[string]) {
	c.Cancel(c.After(9, "cancelled", "a"))
	l.timer = c.After(9, "pending", "b")
	c.Send(1, "gone", 0, "c")
	c.Compute(5)
	c.Send(1, "unsent", 0, "d")
}

func (l *mortal) Handle(c *sdk.Context[string], m *sdk.Message[string]) {
	l.log = append(l.log, fmt.Sprint(c.Now(), " ", m.Payload))
}

func (l *mortal) Crash(c *sdk.Context[string], lost sdk.Loss[string]) {
	l.lost, l.cancelled = lost, c.Cancel(l.timer)
	c.After(10, "set while down", "e")
	c.Compute(1)
	c.Send(1, "sent while down", 0, "f")
}

func (l *mortal) Restart(c *sdk.Context[string]) { c.Send(1, "back", 0, "g") }

type listener struct{ log *mortal }

func (l listener) Handle(c *sdk.Context[string], m *sdk.Message[string]) { l.log.Handle(c, m) }

func TestHooksLearnWhatWasLostAndDuplicatesKeepTheirPayload(t *testing.T) {
	l := new(mortal)
	sdktest.Run(t, sdk.Define("hooks", "", func(w *sdk.World[string], _ struct{}) error {
		w.Add("mortal", l)
		w.Add("listener", listener{l})
		return nil
	}), "hardware: {faults: {duplication: 1, crashes: [{nodes: [mortal], at: 2, time_to_repair: 1}]}}")
	want := sdk.Loss[string]{Jobs: 1, Unsent: []sdk.Unsent[string]{{1, "unsent", "d"}}, Timers: []sdk.Message[string]{{"pending", 0, "b"}}}
	if !reflect.DeepEqual(l.lost, want) || l.cancelled || fmt.Sprint(l.log) != "[1 c 1 c 4 g 4 g]" {
		t.Errorf("%+v", l)
	}
}

func TestACrashEndsProcessesAndFreesWhatTheyDeferred(t *testing.T) {
	var log []string
	sdktest.Run(t, sdk.Define("lock", "", func(w *sdk.World[struct{}], _ struct{}) error {
		lock := w.Pool("lock", 1)
		use := func(name string) func(p *sdk.Process[struct{}]) {
			return func(p *sdk.Process[struct{}]) {
				_ = p.Await(lock.Acquire(0))
				defer lock.Release()
				log = append(log, fmt.Sprint(name, p.Restarts(), "@", p.Now()))
				p.Compute(10)
			}
		}
		w.Add("a", sdk.Sequential(func(p *sdk.Process[struct{}]) {
			p.Fork(use("fork"))
			use("a")(p)
		}))
		w.Add("b", sdk.Sequential(use("b")))
		return nil
	}), "hardware: {faults: {crashes: [{nodes: [a], at: 3, time_to_repair: 1}, {nodes: [b], at: 20, time_to_repair: 1}]}}")
	if got := fmt.Sprint(log); got != "[a0@0 b0@3 a1@13 fork1@23]" {
		t.Error(got)
	}
}

// Jobs that give up after exp(1/θ), waiting or not, leave at the rate μ + nθ when n are present.
func TestWithdrawnJobsFollowTheirBirthAndDeathChain(t *testing.T) {
	const arrivals, rate, theta = 8000, 1.5, 0.5
	plugin := sdk.Define("impatient", "", func(w *sdk.World[int], _ struct{}) error {
		w.AllowWithdrawal()
		served := w.Counter("served", "")
		request := func(p *sdk.Process[int]) {
			job := p.BeginJob()
			if p.AwaitWithin(p.Rand().ExpFloat64()/theta, p.Computing(p.Rand().ExpFloat64())) == nil {
				served.Inc()
			}
			p.Withdraw(job)
		}
		w.Add("server", sdk.Sequential(func(p *sdk.Process[int]) {
			for range arrivals {
				p.Sleep(p.Rand().ExpFloat64() / rate)
				p.Fork(request)
			}
		}))
		return nil
	})
	sum := 0.0
	for n, term := 1.0, 1.0; n < 100; n++ {
		sum += term
		term *= rate / (1 + n*theta)
	}
	busy := 1 - 1/sum
	for _, discipline := range []string{"fifo", "sharing", "round_robin"} {
		m := sdktest.Run(t, plugin, "hardware: {processor: {discipline: "+discipline+"}}").Metrics
		// Without withdrawal the processor is always busy. Both estimates have a deviation below 0.01.
		if math.Abs(m["utilisation.max"]-busy) > 0.03 || math.Abs(m["served"]/arrivals-busy/rate) > 0.03 {
			t.Errorf("%s: want a utilisation of %g and a share of %g served, and got %v", discipline, busy, busy/rate, m)
		}
	}
}

type hookedHandler interface {
	sdk.Handler[int]
	sdk.Starter[int]
	sdk.Crasher[int]
	sdk.Restarter[int]
}

// The SDK drives a bare Sequential by a short cut, and fetches its memory early if there are many.
func TestManyProcessesRunAlikeInsideAHandlerOfTheModel(t *testing.T) {
	const lps = 150
	run := func(wrap func(sdk.Handler[int]) sdk.Handler[int]) (received []int) {
		plugin := sdk.Define("crowd", "", func(w *sdk.World[int], _ struct{}) error {
			relay := func(p *sdk.Process[int]) {
				for {
					received = append(received, p.Receive("token").Payload)
					p.Compute(p.Rand().Float64())
					p.Send(sdk.LP(p.Rand().IntN(lps)), "token", 0, int(p.Self()))
				}
			}
			for i := range lps {
				w.Add(fmt.Sprint("lp", i), wrap(sdk.Sequential(func(p *sdk.Process[int]) {
					p.Fork(relay)
					p.Sleep(p.Rand().Float64())
					p.Send(p.Spawn("late", wrap(sdk.Sequential(relay))), "token", 0, -1)
					relay(p)
				})))
			}
			return nil
		})
		sdktest.Run(t, plugin, "{stop: {time: 15}, hardware: {faults: {crashes: [{time_to_failure: exp(10), time_to_repair: 1}]}}}")
		return received
	}
	bare := run(func(h sdk.Handler[int]) sdk.Handler[int] { return h })
	wrapped := run(func(h sdk.Handler[int]) sdk.Handler[int] { return struct{ hookedHandler }{h.(hookedHandler)} })
	if len(bare) < 5*lps || !reflect.DeepEqual(bare, wrapped) {
		t.Errorf("bare processes receive %d tokens, and wrapped ones %d or in another order", len(bare), len(wrapped))
	}
}

func TestAProcessThatCrashesInReceiveTakesNoLaterMessage(t *testing.T) {
	var got []string
	sdktest.Run(t, ofFunctions(func(p intProcess) {
		m := p.Receive()
		got = append(got, fmt.Sprint(p.Now(), m.Kind, p.Restarts()))
	}, func(p intProcess) {
		p.Sleep(5)
		p.Send(0, "late", 0, 0)
	}), "hardware: {network: {startup: 1}, placement: [a, b], faults: {crashes: [{nodes: [a], at: 2, time_to_repair: 1}]}}")
	if want := "[6late1]"; fmt.Sprint(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
