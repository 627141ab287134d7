package hardware

import (
	"slices"
	"testing"
)

func send(t *testing.T, m *Machine, message Message, now float64) (arrival float64) {
	t.Helper()
	message.Channel = 1 + uint64(message.From)<<32 + uint64(message.To)
	arrival, err := m.Transfer(message, now)
	if err != nil {
		t.Fatal(err)
	}
	return arrival
}

func expectLinks(t *testing.T, load *Load, want ...LinkLoad) {
	t.Helper()
	if !slices.Equal(load.Links, want) || load.Highest != want[0].Load {
		t.Errorf("the highest load is %g:\n got %v\nwant %v", load.Highest, load.Links, want)
	}
}

// A byte takes half a second, and loads are over 64 seconds.
func TestLinksAreCountedOnceWhenAGraphOutgrowsItsTable(t *testing.T) {
	m := machineOf(t, "{network: {per_byte: 0.5}}", 256)
	send(t, m, Message{From: 0, To: 2, Size: 16}, 0)
	send(t, m, Message{From: 1, To: 0, Size: 8}, 0)
	send(t, m, Message{From: 3, To: 255, Departure: 32, Size: 1}, 0) // its sender is nearly idle
	expectLinks(t, m.Statement(64).Load(9), LinkLoad{"p0 → p2", 16, 0.125}, LinkLoad{"p1 → p0", 8, 0.0625}, LinkLoad{"p3 → p255", 1, 1.0 / 128})

	addLPs(t, m, 1)
	send(t, m, Message{From: 0, To: 2, Size: 48}, 0)                // counted before
	send(t, m, Message{From: 0, To: 1, Size: 32}, 0)                // in a gap of its sender's row
	send(t, m, Message{From: 1, To: 256, Size: 4}, 0)               // beyond that row
	send(t, m, Message{From: 4, To: 0, Size: 4}, 0)                 // beyond all rows
	send(t, m, Message{From: 5, To: 0, Departure: 8, Size: 7}, 0)   // busy for less than half of the time
	send(t, m, Message{From: 6, To: 0, Departure: 2, Size: 2}, 0)   // for just half
	send(t, m, Message{From: 0, To: 2, Departure: 65, Size: 99}, 0) // has not left
	all := []LinkLoad{
		{"p0 → p2", 64, 0.5}, {"p0 → p1", 32, 0.25}, {"p1 → p0", 8, 0.0625}, {"p1 → p256", 4, 0.03125},
		{"p4 → p0", 4, 0.03125}, {"p6 → p0", 2, 1.0 / 64}, {"p3 → p255", 1, 1.0 / 128},
	}
	load := m.Statement(64).Load(9)
	expectLinks(t, load, all...)
	if want := []NodeLoad{{"p0", 1.5, 21.0 / 64, 0}, {"p2", 0, 1, 0}}; !slices.Equal(load.Nodes[:2], want) {
		t.Errorf("the busiest nodes are %v, want %v", load.Nodes[:2], want)
	}
	expectLinks(t, m.Statement(64).Load(4), all[:4]...) // of equal links, the first stays
}

func TestTheBusiestLinksOutliveAFullTable(t *testing.T) {
	var l load
	for pair := range uint64(maxSparsePairs) {
		l.addSparse(pair, float64(1+pair%4), 1)
	}
	l.addSparse(3, 1, 1)
	if len(l.sparse) != maxSparsePairs/4 || l.sparse[3] != (traffic{5, 5}) || l.sparse[7] != (traffic{4, 4}) {
		t.Errorf("%d links are left, among them %v and %v", len(l.sparse), l.sparse[3], l.sparse[7])
	}
}

func TestLoadKeepsTheCostsAtWhichBytesWereSent(t *testing.T) {
	m := machineOf(t, "{network: {per_byte: 1}, links: [{from: a, to: b}]}", 2)
	send(t, m, Message{To: 1, Size: 8}, 0)
	retune(t, m, "{network: {per_byte: 4}, links: [{from: a, to: b}]}")
	send(t, m, Message{To: 1, Size: 2}, 0)
	send(t, m, Message{To: 1, Departure: 65, Size: 2}, 0)
	expectLinks(t, m.Statement(64).Load(9), LinkLoad{"a → b", 10, 0.25})
}

// Headers make 100 bytes of 60, and others leave a quarter of the link.
func TestBackgroundTrafficAddsToALinksLoad(t *testing.T) {
	m := machineOf(t, "{network: {model: tcp, per_byte: 1, background: 0.75}}", 2)
	send(t, m, Message{To: 1, Size: 60}, 0)
	expectLinks(t, m.Statement(800).Load(9), LinkLoad{"p0 → p1", 100, 0.5})
}
