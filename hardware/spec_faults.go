package hardware

import (
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/variate"
)

// Faults is the ways in which the hardware fails.
type Faults struct {
	Loss        float64       `default:"0" min:"0" max:"1" help:"probability that a message between nodes is lost"`
	Duplication float64       `default:"0" min:"0" max:"1" help:"probability that a message between nodes, if not lost, arrives twice"`
	Crashes     []NodeFailure `help:"when nodes crash and restart"`
	Links       []LinkFailure `help:"when links are down"`
	Partitions  []Partition   `help:"when groups of nodes cannot reach each other"`
}

// Schedule says when something fails and is repaired.
type Schedule struct {
	At            *float64      `min:"0" unit:"time" help:"time of the first failure"`
	TimeToFailure *variate.Dist `min:"0" unit:"time" help:"time from each repair to the next failure, and to the first if at is absent"`
	TimeToRepair  *variate.Dist `min:"0" unit:"time" help:"time for which each failure lasts; for ever if absent"`
}

// NodeFailure crashes nodes, each by draws of its own.
type NodeFailure struct {
	Nodes []string `help:"nodes, or processors or LPs that stand for their nodes; all nodes if absent"`
	Schedule
}

// LinkFailure takes a link down in both directions.
type LinkFailure struct {
	From string `required:"true" help:"one end of the link"`
	To   string `required:"true" help:"the other"`
	Schedule
}

// Partition splits the network.
type Partition struct {
	Groups [][]string `required:"true" help:"lists of nodes that reach only each other; all other nodes form one more group"`
	Schedule
}

func (s *Schedule) check() error {
	switch {
	case s.At == nil && s.TimeToFailure == nil:
		return input.AtPath("", "say when it fails, with at or time_to_failure")
	case s.TimeToFailure != nil && s.TimeToRepair != nil && s.TimeToFailure.Mean() == 0:
		return input.AtPath("time_to_failure", "must be above 0; to stay down for ever, leave out time_to_repair")
	}
	return nil
}

// structure is the section without what Retune may change.
func (f *Faults) structure() *Faults {
	if f == nil {
		return nil
	}
	return &Faults{Crashes: f.Crashes, Links: f.Links, Partitions: f.Partitions}
}
