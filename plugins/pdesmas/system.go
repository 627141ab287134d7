package pdesmas

import (
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"

	"github.com/simsim-go/simsim/plugins/pdesmas/internal/space"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
	"github.com/simsim-go/simsim/sdk/memory"
)

// System is the parameters of PDES-MAS itself. A plugin with agents of its own
// embeds it in its parameters.
type System struct {
	Depth              int       `default:"3" min:"0" max:"20" help:"links from the root CLP to a leaf; the tree has 2^(depth+1) - 1 CLPs"`
	Agents             int       `default:"32" min:"1" max:"1000000" help:"agents, each in an ALP; they are dealt to the leaves in blocks"`
	Steps              int       `default:"100" min:"1" max:"1e9" help:"steps of model time"`
	Placement          string    `default:"even" choices:"root,even,random" help:"where SSVs start; even gives each CLP a block of ids, from left to right"`
	Routing            string    `default:"address" choices:"address,range" help:"whether range queries are routed by type alone, or by bounds of values too"`
	Migration          bool      `default:"false" help:"move SSVs toward the agents that use them"`
	MigrationThreshold int       `default:"0" min:"0" max:"1e8" help:"lead in accesses, of one port over all others, that moves an SSV; 0 for the lead that repays the move"`
	Mode               string    `default:"optimistic" choices:"optimistic,lockstep" help:"run ahead and roll back, or wait for all agents after each step"`
	Window             int       `default:"4" min:"0" max:"1e9" help:"steps that an optimistic agent may be ahead of GVT; 0 for no limit"`
	GVTInterval        int       `key:"gvt_interval" default:"1" min:"1" max:"1e9" help:"steps that an agent goes beyond GVT before it reports, if the window allows"`
	Think              dist.Dist `default:"exp(1ms)" min:"0" unit:"time" help:"an agent's work in each step"`
	MessageCost        float64   `default:"5us" min:"0" unit:"time" help:"a CLP's work for each message received"`
	MatchCost          float64   `default:"0.2us" min:"0" unit:"time" help:"a CLP's work for each of its SSVs that a range query matches"`
	MigrationCost      float64   `default:"10us" min:"0" unit:"time" help:"work to move an SSV, at each of the two CLPs"`
	HeaderSize         float64   `default:"32" min:"0" unit:"bytes" help:"size of a message with no values"`
	ValueSize          float64   `default:"24" min:"0" unit:"bytes" help:"size of each value, corner of a range, or entry of history in a message"`
}

const (
	maxTypes = 256
	// maxShelves bounds CLPs × types, each of which takes about 500 bytes.
	maxShelves = 1 << 23
)

// simulation is what the LPs of one run share: settings, statistics and storage.
// An LP learns of another's part of it only by message.
type simulation struct {
	System
	optimistic, byRange bool
	types               []string
	kinds               [][operations]string

	// CLPs are numbered as in a heap: the root is 1, and n has 2n and 2n+1.
	clps      []clp
	shelves   []shelf
	agents    []*process
	variables []variable
	// These are by SSV too, but smaller than variables, which most messages so leave alone.
	typeOf []uint8
	// changing holds every SSV that has versions. Any other has one entry in an index, its value.
	changing idSet
	// accesses counts by port. A leaf's ALPs all count under leftPort.
	accesses [][treePorts]int32
	// routes is every CLP's table of ids, in one number for each id: the holder,
	// or minus the lower end of the link on which the SSV travels. That CLP's
	// ancestors point toward it, and all others to their parents.
	routes []int32

	ranges         rangeLog
	merges         mergePool
	store          answerStore
	active         activeAgent
	spareHistories []*history
	searches       space.Batch
	measures
}

// Build creates the tree of CLPs, and an ALP for each agent of the application.
func Build[S any](w *sdk.World[Message], system System, app Application[S]) error {
	w.FailOnLoss()
	if err := app.check(); err != nil {
		return err
	}
	clps := 2<<system.Depth - 1
	if clps*len(app.Types) > maxShelves {
		return sdk.Invalid("depth", "%d CLPs times %d types of SSV is more than the limit of %d", clps, len(app.Types), maxShelves)
	}
	s := &simulation{
		System: system, optimistic: system.Mode == "optimistic", byRange: system.Routing == "range",
		types: app.Types, kinds: kindNames(app.Types), clps: make([]clp, clps+1),
		shelves: make([]shelf, (clps+1)*len(app.Types)),
	}
	s.active.init(len(app.Types), len(app.Variables))
	w.AddMany("clp", clps, func(i int) sdk.Handler[Message] { return s.newCLP(int32(i + 1)) })
	agents := make([]alp[S], s.Agents)
	choices, efforts := w.Streams(choiceStream), w.Streams("think")
	w.AddMany("alp", s.Agents, func(i int) sdk.Handler[Message] {
		a := &agents[i]
		a.init(s, &app, i, choices(uint64(i)), efforts(uint64(i)))
		s.agents = append(s.agents, &a.process)
		a.link = s.clps[s.leafOf(int32(i))].attach(sdk.LP(clps + i))
		return a
	})
	s.place(app.Variables, w.Stream("placement"))
	s.settleBounds()
	if len(app.Variables) > cachedSSVs {
		w.BeforeMessages((&warmer[S]{sim: s, agents: agents}).warm)
	}
	s.declare(&w.Results)
	w.View(s.view)
	return nil
}

const choiceStream = "agents"

func (app *Application[S]) check() error {
	if app.Sense == nil || app.Act == nil {
		return errors.New("an application needs Sense and Act")
	}
	if len(app.Types) == 0 || len(app.Types) > maxTypes {
		return fmt.Errorf("an application needs 1 to %d types of SSV, not %d", maxTypes, len(app.Types))
	}
	for id, v := range app.Variables {
		if v.Type < 0 || v.Type >= len(app.Types) || !isFinite(v.Value) {
			return fmt.Errorf("SSV %d needs a type below %d and a finite value, not %+v", id, len(app.Types), v)
		}
	}
	return nil
}

func (s *simulation) leafOf(agent int32) int32 {
	return 1<<s.Depth + int32(int64(agent)<<s.Depth/int64(s.Agents))
}

func levelOf(node int32) int { return bits.Len32(uint32(node)) - 1 }

// fromLeft is the CLP that comes at that place, from 0, when the tree is read
// from left to right.
func (s *simulation) fromLeft(place int) int32 {
	height := bits.TrailingZeros(uint(place + 1))
	return int32((2<<s.Depth + place + 1) >> (height + 1))
}

func (s *simulation) place(variables []Variable, random *rand.Rand) {
	clps := len(s.clps) - 1
	s.variables, s.routes = memory.Table[variable](len(variables)), make([]int32, len(variables))
	s.changing = make(idSet, len(variables)/64+1)
	if s.Migration {
		s.accesses = make([][treePorts]int32, len(variables))
	}
	entries := make([][]space.Entry, len(s.clps)*len(s.types))
	for id, v := range variables {
		node := int32(1)
		switch s.Placement {
		case "even":
			node = s.fromLeft(int(int64(id) * int64(clps) / int64(len(variables))))
		case "random":
			node += int32(random.IntN(clps))
		}
		value := canonical(v.Value)
		s.variables[id], s.routes[id] = variable{value: value, typ: uint8(v.Type)}, node
		s.typeOf = append(s.typeOf, uint8(v.Type))
		s.clps[node].held++
		shelf := &entries[int(node)*len(s.types)+v.Type]
		*shelf = append(*shelf, space.Entry{Point: value, ID: int32(id)})
	}
	for node := range s.clps {
		for typ := range s.clps[node].shelves {
			s.clps[node].shelves[typ].index = space.NewIndex(entries[node*len(s.types)+typ])
		}
	}
}

// settleBounds gives every port its first bounds, up the tree and then down.
func (s *simulation) settleBounds() {
	tell := func(n *clp, port int32) {
		link := &n.links[port]
		for typ := range n.shelves {
			own, other := &n.shelves[typ], &s.clps[link.peer+1].shelves[typ]
			box := n.beyond(own, port)
			own.told[port], other.heard[link.peerPort], other.behind[link.peerPort] = box, box, box
		}
	}
	for node := len(s.clps) - 1; node > 1; node-- {
		tell(&s.clps[node], parentPort)
	}
	for node := 1; node < 1<<s.Depth; node++ {
		tell(&s.clps[node], leftPort)
		tell(&s.clps[node], rightPort)
	}
}
