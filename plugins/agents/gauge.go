package agents

import (
	"math"

	"github.com/simsim-go/simsim/sdk/stats"
)

// gauge is a queue's length, weighted by time. A length that lasts no time does
// not count, so the order of the steps within an instant leaves no mark.
type gauge struct {
	value, since  float64
	span          float64
	area, squares float64
	least, most   float64
}

func (g *gauge) add(now, change float64) {
	if now > g.since {
		g.advance(now)
	}
	g.value += change
}

func (g *gauge) advance(now float64) {
	if g.span == 0 || g.value < g.least {
		g.least = g.value
	}
	if g.value > g.most {
		g.most = g.value
	}
	area := float64(g.value * (now - g.since))
	g.area, g.squares = g.area+area, g.squares+float64(area*g.value)
	g.span, g.since = g.span+now-g.since, now
}

func (g *gauge) reset(now float64) { *g = gauge{value: g.value, since: now} }

// upTo returns a copy that has been brought up to now.
func (g gauge) upTo(now float64) gauge {
	g.add(now, 0)
	return g
}

// pool adds another gauge's time to this one's.
func (g *gauge) pool(other gauge) {
	if g.span == 0 || other.least < g.least {
		g.least = other.least
	}
	g.span += other.span
	g.area += other.area
	g.squares += other.squares
	g.most = max(g.most, other.most)
}

func (g gauge) mean() float64 { return g.area / g.span }

func (g gauge) variance() float64 { return math.Max(0, g.squares/g.span-g.mean()*g.mean()) }

// meter is the share of a resource that is busy.
type meter struct {
	level, since, area float64
	// windows, if the resource is observed, has been told of the time up to told.
	windows *stats.Windows
	told    float64
}

func (m *meter) set(now, level float64) {
	if m.windows != nil {
		m.tell(now)
	}
	m.area += float64(m.level * (now - m.since))
	m.level, m.since = level, now
}

func (m *meter) tell(now float64) {
	m.windows.Hold(m.told, now, m.level)
	m.told = now
}

// credit books busy time all at once.
func (m *meter) credit(now, time float64) {
	m.area += time
	if m.windows != nil {
		m.windows.Add(now, time)
	}
}

func (m *meter) reset(now float64) { m.area, m.since = 0, now }

func (m *meter) mean(from, now float64) float64 {
	return min(1, (m.area+float64(m.level*(now-m.since)))/(now-from))
}
