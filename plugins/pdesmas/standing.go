package pdesmas

import "github.com/simsim-go/simsim/plugins/pdesmas/internal/space"

// byStep has a list for each step from some first one on.
type byStep[T any] [][]T

// at returns the list that is so many steps ahead of the first.
func (b *byStep[T]) at(ahead int32) *[]T {
	for len(*b) <= int(ahead) {
		if len(*b) < cap(*b) {
			*b = (*b)[:len(*b)+1]
		} else {
			*b = append(*b, nil)
		}
	}
	return &(*b)[ahead]
}

// forget drops the lists of the first steps, and leaves their storage beyond the end for at.
func (b *byStep[T]) forget(steps int) {
	lists := *b
	steps = min(steps, len(lists))
	for i := range steps {
		lists[i] = lists[i][:0]
	}
	kept := len(lists) - steps
	for i := range kept {
		lists[i], lists[i+steps] = lists[i+steps], lists[i]
	}
	*b = lists[:kept]
}

// rangeLog has the range queries that some CLP has not yet committed. Each is
// stored once, and the CLPs that it goes through keep its number within its step.
type rangeLog struct {
	firstStep int32
	queries   byStep[loggedQuery]
}

type loggedQuery struct {
	within space.Box
	serial uint64
	agent  int32
}

func (l *rangeLog) of(step int32) []loggedQuery { return l.queries[step-l.firstStep] }

// add returns the query's number.
func (l *rangeLog) add(c *context, m *Message) int32 {
	queries := l.queries.at(m.step - l.firstStep)
	if len(*queries) == maxRangesInStep {
		c.Failf("step %d has more than %d range queries", m.step, maxRangesInStep)
	}
	*queries = append(withRoom(*queries), loggedQuery{m.box, m.serial, m.agent})
	return int32(len(*queries) - 1)
}

func (l *rangeLog) forgetBefore(step int32) {
	l.queries.forget(int(step - l.firstStep))
	l.firstStep = step
}

// standingQuery is a range query that has been through a CLP. Until GVT passes
// it, a late write may show that its answer was wrong. Its lowest bits are the
// ports beyond which it has been, and the others its number in the rangeLog.
type standingQuery uint32

const maxRangesInStep = 1 << (32 - treePorts)

func (q standingQuery) number() int32 { return int32(q >> treePorts) }

// stand keeps a query that is so many steps ahead of GVT.
func (sh *shelf) stand(ahead, number int32, ports portSet) {
	queries := sh.standing.at(ahead)
	*queries = append(withRoom(*queries), standingQuery(uint32(number)<<treePorts|uint32(ports)))
}

// withRoom doubles a full list. Append's smaller steps would leave four times the garbage.
func withRoom[T any](list []T) []T {
	const firstRoom = 16
	if len(list) < cap(list) {
		return list
	}
	return append(make([]T, 0, max(2*len(list), firstRoom)), list...)
}

// rollBackRanges tells those who asked, in the steps (after, until], for a range
// that holds either of the two values between which an SSV has changed.
func (n *clp) rollBackRanges(c *context, typ uint8, after, until int32, one, other Value) {
	standing := n.shelves[typ].standing
	for ahead := int(after-n.gvt) + 1; ahead < len(standing) && ahead <= int(until-n.gvt); ahead++ {
		step, queries := n.gvt+int32(ahead), standing[ahead]
		logged := n.sim.ranges.of(step)
		for i := len(queries) - 1; i >= 0; i-- {
			if q := &logged[queries[i].number()]; q.within.Contains(one) || q.within.Contains(other) {
				n.rollBack(c, ticket{step, q.agent, q.serial})
				queries[i] = queries[len(queries)-1]
				queries = queries[:len(queries)-1]
			}
		}
		standing[ahead] = queries
	}
}

// probe sends through a port the standing queries that it had turned away, and now would not.
func (n *clp) probe(c *context, typ uint8, port int32) {
	sh := &n.shelves[typ]
	bounds, beenThere := &sh.behind[port], standingQuery(1)<<port
	for ahead, queries := range sh.standing {
		step := n.gvt + int32(ahead)
		logged := n.sim.ranges.of(step)
		for i, standing := range queries {
			if standing&beenThere != 0 {
				continue
			}
			if q := &logged[standing.number()]; bounds.Overlaps(&q.within) {
				queries[i] |= beenThere
				n.send(c, port, &Message{op: opProbe, typ: typ, box: q.within, id: standing.number(), ticket: ticket{step, q.agent, q.serial}})
			}
		}
	}
}
