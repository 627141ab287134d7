package hardware

import "cmp"

// Spec is the hardware section of a config.
type Spec struct {
	Processor  Settings    `help:"each processor, unless listed by name"`
	Processors []Processor `defaults:"none" help:"named processors; what one leaves out comes from processor"`
	Placement  []string    `help:"LP i runs on the processor named by entry i, wrapping round"`
	Weights    []float64   `above:"0" max:"1e9" help:"LP i starts with the weight of entry i, wrapping round (round_robin, sharing)"`
	Priorities []float64   `help:"LP i starts with the priority of entry i, wrapping round; higher goes first"`
	Network    Network     `help:"what messages between nodes cost"`
	Links      []Link      `help:"the only connections between nodes, if given"`
	Routers    []string    `help:"ends of links that hold no processor"`
	Topology   *Shape      `help:"generated nodes n0, n1, ... and links, each with the network's costs"`
	Platform   string      `type:"file" help:"a SimGrid platform, Topology Zoo GraphML or routing matrix"`
	Baseline   string      `default:"1Gf" help:"the speed, in SimGrid's units, of a platform's host with factor 1"`
	Hosts      []string    `help:"names for the rows of a routing matrix; n0, n1, ... if absent"`
	Defaults   Defaults    `help:"for what a GraphML file lacks"`
	Faults     *Faults     `help:"crashes, lost messages, and links that go down"`
}

// Discipline is the way in which a processor shares itself among jobs.
type Discipline string

// The disciplines.
const (
	FIFO       Discipline = "fifo"
	RoundRobin Discipline = "round_robin"
	Sharing    Discipline = "sharing"
	Priority   Discipline = "priority"
	Delay      Discipline = "delay"
)

// Settings describe a processor. In a named one, a zero field is inherited.
type Settings struct {
	Factor      float64     `json:"factor,omitempty" default:"1" above:"0" help:"time for one unit of work; 0.5 is twice as fast as the baseline"`
	Cores       int         `json:"cores,omitempty" default:"1" min:"1" max:"1000000" help:"cores that serve one queue"`
	CPUs        int         `json:"cpus,omitempty" default:"1" min:"1" max:"4096" help:"CPUs with a queue each; a job joins the one with the fewest jobs"`
	Discipline  Discipline  `json:"discipline,omitempty" default:"fifo" choices:"fifo,round_robin,sharing,priority,delay" help:"how jobs share the processor"`
	Quantum     float64     `json:"quantum,omitempty" default:"0.1" above:"0" unit:"time" help:"length of a turn at weight 1 (round_robin)"`
	SwitchCost  *float64    `json:"switch_cost,omitempty" min:"0" unit:"time" help:"time lost when a core sets one job aside for another (round_robin, priority); none if absent"`
	Turns       string      `json:"turns,omitempty" default:"job" choices:"job,lp" help:"who takes turns: each job, or each LP with its jobs in order (round_robin)"`
	Preemptive  *bool       `json:"preemptive,omitempty" help:"a higher priority interrupts a running job, which later resumes (priority); false if absent"`
	Rates       []float64   `json:"rates,omitempty" above:"0" help:"speed with 1, 2, ... jobs present; the last entry holds for more"`
	Speed       []SpeedStep `json:"speed,omitempty" help:"speed over simulated time, for background load; 1 before the first step"`
	SpeedPeriod float64     `json:"speed_period,omitempty" above:"0" unit:"time" help:"repeat the speed steps after this time"`
	SpeedStart  float64     `json:"speed_start,omitempty" above:"0" unit:"time" help:"the speed steps count from this time, before which the speed is 1"`
}

// SpeedStep sets a processor's speed from a time on.
type SpeedStep struct {
	At    float64 `json:"at" required:"true" min:"0" unit:"time" help:"simulated time of the change"`
	Speed float64 `json:"speed" required:"true" min:"0" help:"share of the full speed"`
}

// Processor is a processor with a name.
type Processor struct {
	Name string `json:"name" required:"true" help:"name for placement and reports"`
	Node string `json:"node,omitempty" help:"node that holds it; its own name if absent. Messages within a node are free"`
	Disk *Disk  `json:"disk,omitempty" help:"makes it a disk of its node, and no CPU"`
	Settings
}

// over fills what s leaves out from base.
func (s Settings) over(base Settings) Settings {
	s.Factor = cmp.Or(s.Factor, base.Factor)
	s.Cores = cmp.Or(s.Cores, base.Cores)
	s.CPUs = cmp.Or(s.CPUs, base.CPUs)
	s.Discipline = cmp.Or(s.Discipline, base.Discipline)
	s.Quantum = cmp.Or(s.Quantum, base.Quantum)
	s.SwitchCost = cmp.Or(s.SwitchCost, base.SwitchCost)
	s.Turns = cmp.Or(s.Turns, base.Turns)
	s.Preemptive = cmp.Or(s.Preemptive, base.Preemptive)
	if s.Rates == nil {
		s.Rates = base.Rates
	}
	if s.Speed == nil {
		s.Speed = base.Speed
	}
	s.SpeedPeriod = cmp.Or(s.SpeedPeriod, base.SpeedPeriod)
	s.SpeedStart = cmp.Or(s.SpeedStart, base.SpeedStart)
	return s
}

// isPlain reports whether algorithm 1 alone describes the processor.
func (s Settings) isPlain() bool {
	return s.Discipline == FIFO && s.Cores == 1 && s.CPUs == 1 && len(s.Rates) == 0 && len(s.Speed) == 0
}

// rate is the speed with that many jobs present.
func (s *Settings) rate(jobs int) float64 {
	if len(s.Rates) == 0 {
		return 1
	}
	return s.Rates[min(max(jobs, 1), len(s.Rates))-1]
}
