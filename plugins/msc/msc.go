// Package msc simulates and solves systems that are described by message sequence
// charts, after Mohamed, "MINA: A Tool for MSC-Based Performance Analysis and
// Simulation of Distributed Systems". Each message is served at its receiver,
// whose resource is one of the hardware's processors.
package msc

import (
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// Plugin is the model.
var Plugin = sdk.Define("msc", "Sequence charts as load on a queueing network, simulated or solved (Mohamed's MINA)", build)

type params struct {
	Charts     []chartSpec    `help:"the charts, their composition and their traffic"`
	Tables     []string       `type:"file" help:"load, resource and traffic tables, as CSV or xlsx"`
	Resources  []resourceSpec `help:"where entities run; one that none claims gets a resource of its own"`
	Classes    []classSpec    `help:"complexity classes for the charts' messages"`
	Costs      []costSpec     `help:"what messages cost; the first entry that fits and gives a value decides it"`
	Service    *dist.Dist     `min:"0" unit:"time" help:"work for a message that has no other cost"`
	ServiceCV  float64        `default:"1" min:"0" max:"100" help:"coefficient of variation of the work that tables give; 1 is exponential"`
	Blocks     []blockSpec    `help:"weights for the branches of alt and opt, and counts for loops"`
	LoadFactor float64        `default:"1" above:"0" help:"scales every arrival rate"`
	Shrink     sdk.Shrink     `default:"1" above:"0" max:"1" help:"SHRiNK: simulate arrivals and service this much slower, and report real times"`
	Method     string         `default:"auto" choices:"auto,jackson,bcmp,allen_cunneen,klb" help:"the solver's method; auto takes an exact one if there is one, else klb"`
	Analysis   sdk.Analysis   `help:"warm-up, confidence intervals and when to stop"`
}

type chartSpec struct {
	Name     string       `help:"its name; alone, it picks a chart from a table or from another entry's file"`
	File     string       `type:"file" help:"a chart in Z.120 text, mscgen, PlantUML or Mermaid"`
	Text     string       `help:"such a chart, written here"`
	Sequence []string     `help:"charts, each of which starts when the one before has ended"`
	Weak     []string     `help:"charts that follow each other on each lifeline alone"`
	Parallel []string     `help:"charts that run side by side"`
	Choice   []choiceSpec `help:"charts, one of which runs"`
	Loop     string       `help:"a chart to repeat in strong sequence, by times or again"`
	countSpec
	Rate     *float64   `min:"0" unit:"1/time" help:"requests in a unit of time"`
	Arrivals *dist.Dist `min:"0" above:"0" unit:"time" help:"time between requests, scaled to the rate if there is one; exponential if absent"`
	Class    string     `help:"complexity class of those of its own messages that have none"`
	Last     string     `help:"the message whose service ends the response; all of them if absent"`
	Order    string     `default:"causal" choices:"causal,drawn" help:"a message waits for those that its sender has received, or for the one drawn above it"`
	Priority float64    `help:"priority of its requests' messages; higher goes first"`
}

type countSpec struct {
	Times *int     `min:"0" max:"200000" help:"rounds of the loop"`
	Again *float64 `min:"0" max:"0.9999" help:"probability of one more round after each"`
}

type choiceSpec struct {
	Chart  string  `required:"true" help:"a chart's name"`
	Weight float64 `default:"1" min:"0" max:"1e15" help:"its share, against the others' weights"`
}

type resourceSpec struct {
	Name       string   `required:"true" help:"the processor's name"`
	Entities   []string `help:"the entities that run on it, with * for any text; the one of its name if absent"`
	Speed      *float64 `min:"1e-300" help:"work done in a unit of time"`
	Servers    *int     `min:"1" max:"1000000" help:"servers that share its queue"`
	Discipline *string  `choices:"fifo,round_robin,sharing,priority,delay" help:"how messages share it"`
}

type classSpec struct {
	Name     string   `required:"true" help:"the class"`
	Messages []string `required:"true" help:"its messages, with * for any text"`
}

type costSpec struct {
	Message  string     `help:"only messages of this name, with * for any text"`
	Class    string     `help:"only messages of this class"`
	At       string     `help:"only messages to this entity or resource"`
	Chart    string     `help:"only messages written in this chart"`
	Service  *dist.Dist `min:"0" unit:"time" help:"work at the receiver; its time is this over the resource's speed"`
	Size     *float64   `min:"0" unit:"bytes" help:"bytes on the network"`
	Priority *float64   `help:"priority, in place of the request's"`
}

type blockSpec struct {
	Label  string   `help:"the label of a branch or loop, with * for any text"`
	Line   int      `min:"0" help:"its line in the chart's file"`
	Chart  string   `help:"only in this chart"`
	Weight *float64 `min:"0" max:"1e15" help:"a branch's weight; a probability, unless all branches of an alt have one"`
	countSpec
}

func build(w *sdk.World[token], p params) error {
	w.FailOnLoss()
	s, err := newSimulation(&w.Results, p)
	if err != nil {
		return err
	}
	s.model, err = newModel(p)
	if err != nil {
		return err
	}
	s.populate(w)
	w.Solver(s.model.solve)
	return nil
}
