package kernel

import (
	"fmt"
	"sort"
	"strings"
)

// Group is consecutive LPs that share a name.
type Group struct {
	Name  string `json:"name"`
	Count int    `json:"count"`
	// Processor is the one that they ask for, if any.
	Processor string `json:"processor,omitempty"`
}

// Names names LPs without a string for each. Those that share a name are told
// apart by an index: server[0], server[1].
type Names struct {
	runs   []nameRun
	counts map[string]int
	lps    int
}

type nameRun struct {
	name         string
	first, index int // of its first LP: the number, and the index within the name
}

// Add names the next count LPs.
func (n *Names) Add(name string, count int) {
	if n.counts == nil {
		n.counts = map[string]int{}
	}
	if len(n.runs) == 0 || n.runs[len(n.runs)-1].name != name {
		n.runs = append(n.runs, nameRun{name, n.lps, n.counts[name]})
	}
	n.counts[name] += count
	n.lps += count
}

// Len counts the LPs.
func (n *Names) Len() int { return n.lps }

// Of returns an LP's name and its index among the LPs of that name.
func (n *Names) Of(lp int32) (name string, index int) {
	run := n.runs[sort.Search(len(n.runs), func(i int) bool { return n.runs[i].first > int(lp) })-1]
	return run.name, run.index + int(lp) - run.first
}

// Name returns "server[2]", or "server" if no other LP has that name.
func (n *Names) Name(lp int32) string {
	name, index := n.Of(lp)
	if n.counts[name] == 1 {
		return name
	}
	return fmt.Sprintf("%s[%d]", name, index)
}

// Find returns the LP that Name calls so, or -1.
func (n *Names) Find(name string) int32 {
	for lp := range int32(n.lps) {
		if own, _ := n.Of(lp); strings.HasPrefix(name, own) && n.Name(lp) == name {
			return lp
		}
	}
	return -1
}

// Label returns "LP 5 (server[2])".
func (n *Names) Label(lp int32) string {
	if lp < 0 || int(lp) >= n.lps {
		return fmt.Sprintf("LP %d", lp)
	}
	return fmt.Sprintf("LP %d (%s)", lp, n.Name(lp))
}
