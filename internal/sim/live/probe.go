package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"time"
)

// The bounds of a measurement.
const (
	MaxProbeBytes = 4 << 20
	SessionTime   = 2 * time.Minute
	MaxPause      = time.Millisecond

	timePerSize = 40 * time.Millisecond
	leastTrips  = 5
	mostTrips   = 2000
	silence     = 10 * time.Second
)

// Cost is the median cost of a message of one size, in seconds.
type Cost struct {
	Size float64 `json:"size"`
	// Time is half a round trip. Sending and Receiving are the parts of it that the
	// processors spend in the calls.
	Time      float64 `json:"time"`
	Sending   float64 `json:"sending,omitempty"`
	Receiving float64 `json:"receiving,omitempty"`
}

// prober is one end of a ping-pong. It polls without sleeping, as a live processor does.
type prober struct {
	*link
	wires
	ctx    context.Context
	frames []frame
	heard  time.Time
}

func (p *prober) checkTimeout() error {
	if time.Since(p.heard) > silence {
		return fmt.Errorf("the other end has been silent for %s", silence)
	}
	return p.ctx.Err()
}

// next waits for a frame, and returns the time that the call which completed it took.
func (p *prober) next() (frame, time.Duration, error) {
	links := []*link{p.link}
	ready := make([]*link, 0, 1)
	for {
		began := time.Now()
		var err error
		ready, err = await(links, 0, ready[:0])
		if len(ready) > 0 {
			p.frames, err = p.receive(&p.wires, p.frames[:0])
			p.heard = time.Now()
			if len(p.frames) > 0 {
				return p.frames[0], p.heard.Sub(began), err
			}
		}
		err = errors.Join(err, p.checkTimeout())
		if err != nil {
			return frame{}, 0, err
		}
	}
}

func newProber(ctx context.Context, l *link) *prober {
	l.limit = MaxProbeBytes
	return &prober{link: l, ctx: ctx, heard: time.Now()}
}

// echo returns each frame until the other end closes.
func echo(ctx context.Context, l *link) error {
	defer takeThread(1)()
	defer l.socket.close()
	for p := newProber(ctx, l); ; {
		f, _, err := p.next()
		if err == nil {
			spin(min(time.Duration(f.delay*float64(time.Second)), MaxPause))
			err = p.send(f, &p.wires, p.checkTimeout)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// Echo serves one measurement after another, each for SessionTime at most, until
// ctx ends. It tells done how each went.
func Echo(ctx context.Context, listener net.Listener, done func(peer net.Addr, err error)) error {
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })() // that only ends Accept
	for {
		conn, err := listener.Accept()
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			return err
		}
		peer := conn.RemoteAddr()
		l, err := newLink(conn, MaxProbeBytes)
		if err == nil {
			session, cancel := context.WithTimeout(ctx, SessionTime)
			err = echo(session, l)
			cancel()
		}
		done(peer, err)
	}
}

// Measure times messages of each size to an Echo at address, or, if that is "",
// to another thread over loopback. Each end computes for a pause before it sends,
// since a message after other work costs more than one of a burst.
func Measure(ctx context.Context, address string, sizes []float64, pause time.Duration) ([]Cost, error) {
	ctx, cancel := context.WithTimeout(ctx, SessionTime)
	defer cancel()
	defer widen(2)()
	l, err := reach(ctx, address)
	if err != nil {
		return nil, err
	}
	defer takeThread(0)()
	defer l.socket.close()
	p := newProber(ctx, l)
	// The first pass lets the connection's window and both threads settle.
	var costs []Cost
	for _, size := range slices.Concat([]float64{slices.Max(sizes)}, sizes) {
		cost, err := p.measure(size, pause)
		if err != nil {
			return nil, fmt.Errorf("measuring messages of %.0f bytes: %w", size, err)
		}
		costs = append(costs, cost)
	}
	return costs[1:], nil
}

func reach(ctx context.Context, address string) (*link, error) {
	if address != "" {
		conn, err := (&net.Dialer{Timeout: silence}).DialContext(ctx, "tcp", address)
		if err != nil {
			return nil, fmt.Errorf("%w; is simsim calibrate --listen running there?", err)
		}
		return newLink(conn, MaxProbeBytes)
	}
	near, far, err := loopback()
	if err == nil {
		go func() { _ = echo(ctx, far) }() // its failure shows at the near end
	}
	return near, err
}

func (p *prober) measure(size float64, pause time.Duration) (Cost, error) {
	var trips, sends, receives []time.Duration
	for began := time.Now(); len(trips) < leastTrips || (len(trips) < mostTrips && time.Since(began) < timePerSize); {
		spin(pause)
		start := time.Now()
		if err := p.send(frame{size: uint64(size), delay: pause.Seconds()}, &p.wires, p.checkTimeout); err != nil {
			return Cost{}, err
		}
		sent := time.Since(start)
		_, received, err := p.next()
		if err != nil {
			return Cost{}, err
		}
		trips, sends, receives = append(trips, time.Since(start)-pause), append(sends, sent), append(receives, received)
	}
	return Cost{size, median(trips) / 2, median(sends), median(receives)}, nil
}

func spin(length time.Duration) {
	for began := time.Now(); time.Since(began) < length; {
		continue
	}
}

func median(times []time.Duration) float64 {
	slices.Sort(times)
	return times[len(times)/2].Seconds()
}
