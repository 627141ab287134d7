package notation

import (
	"strings"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
)

// weaver merges the axes of a Z.120 chart into one list that keeps the order of
// each, and has every message sent before it is received.
type weaver struct {
	source chart.Source
	axes   [][]*event
	nodes  []*chart.Node
	// sent holds the messages under way, and waiting the axes held up, by key.
	sent    map[string][]*chart.Node
	waiting map[string][]int
	// covers holds the axes of each block, by key.
	covers map[string]map[int]bool
	ready  []int
}

func weave(source chart.Source, axes [][]*event) ([]*chart.Node, error) {
	w := &weaver{source: source, axes: axes, sent: map[string][]*chart.Node{}, waiting: map[string][]int{}, covers: map[string]map[int]bool{}}
	if err := w.pair(); err != nil {
		return nil, err
	}
	for len(w.ready) > 0 {
		next := w.ready[0]
		w.ready = w.ready[1:]
		if err := w.advance(next); err != nil {
			return nil, err
		}
	}
	for _, left := range w.axes {
		if len(left) > 0 {
			return nil, source.Errorf(left[0].line, "this can never happen: the instances wait for each other")
		}
	}
	return w.nodes, nil
}

// pair checks that each message has both its ends, and finds the blocks' axes.
func (w *weaver) pair() error {
	surplus := map[string]int{}
	for i, events := range w.axes {
		w.ready = append(w.ready, i)
		for _, e := range events {
			switch e.kind {
			case output:
				surplus[e.key]++
			case input:
				surplus[e.key]--
			case block:
				if w.covers[e.key] == nil {
					w.covers[e.key] = map[int]bool{}
				}
				w.covers[e.key][i] = true
			}
		}
	}
	for _, events := range w.axes {
		for _, e := range events {
			if surplus[e.key] != 0 {
				lacking := map[bool]string{true: "in", false: "out"}[surplus[e.key] > 0]
				return w.source.Errorf(e.line, "%q from %s to %s has no matching %s in the same block", e.node.Label, e.node.From, e.node.To, lacking)
			}
		}
	}
	return nil
}

// advance takes an axis as far as it can go.
func (w *weaver) advance(i int) error {
	for ; len(w.axes[i]) > 0; w.axes[i] = w.axes[i][1:] {
		switch e := w.axes[i][0]; e.kind {
		case found:
			w.nodes = append(w.nodes, e.node)
		case output:
			w.nodes, w.sent[e.key] = append(w.nodes, e.node), append(w.sent[e.key], e.node)
			w.release(e.key)
		case input:
			if len(w.sent[e.key]) == 0 {
				w.waiting[e.key] = append(w.waiting[e.key], i)
				return nil
			}
			w.nodes = append(w.nodes, &chart.Node{Kind: chart.Receipt, Line: e.line, Of: w.sent[e.key][0]})
			w.sent[e.key] = w.sent[e.key][1:]
		case block:
			w.waiting[e.key] = append(w.waiting[e.key], i)
			if len(w.waiting[e.key]) < len(w.covers[e.key]) {
				return nil
			}
			return w.enter(e)
		}
	}
	return nil
}

func (w *weaver) release(key string) {
	w.ready = append(w.ready, w.waiting[key]...)
	delete(w.waiting, key)
}

// enter weaves a block that all its axes have reached.
func (w *weaver) enter(e *event) (err error) {
	operands, node := make([][][]*event, len(e.operands)), e.node
	for _, i := range w.waiting[e.key] {
		part := w.axes[i][0]
		w.axes[i] = w.axes[i][1:]
		if len(part.operands) != len(operands) {
			return w.source.Errorf(part.line, "this %s has %d parts, but %d at line %d", strings.Fields(e.key)[0], len(part.operands), len(operands), e.line)
		}
		if part.node.Line < node.Line { // so that messages cite the block's first mention
			node = part.node
		}
		for n, events := range part.operands {
			operands[n] = append(operands[n], events)
		}
	}
	for n, axes := range operands {
		node.Children[n].Children, err = weave(w.source, axes)
		if err != nil {
			return err
		}
	}
	if len(operands) > 0 && node.Children[0].Exceptional {
		endInBreak(node)
	}
	w.nodes = append(w.nodes, node)
	w.release(e.key)
	return nil
}
