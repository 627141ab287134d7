package pdesmas

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/dev/testkit"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/sdktest"
)

var seeds = flag.Int("seeds", 1000, "random models to compare with the flat store")

// runFlat is the reference: one array of values, scanned for each query, with
// the steps in order. It returns the checksum and the agents' last states.
func runFlat[S any](w *sdk.World[Message], system System, app Application[S]) (float64, []S) {
	values := make([]Value, len(app.Variables))
	for id, v := range app.Variables {
		values[id] = v.Value
	}
	states, randoms := make([]S, system.Agents), make([]*rand.Rand, system.Agents)
	for i := range states {
		if randoms[i] = rand.New(new(w.Streams(choiceStream)(uint64(i)))); app.Start != nil {
			states[i] = app.Start(i)
		}
	}
	var checksum uint64
	for step := range system.Steps {
		var writes []Match
		for i := range states {
			t := turn{Agent: i, Step: step, Rand: randoms[i], types: len(app.Types), variables: len(values)}
			sensor, actor := Sensor{turn: t}, Actor{turn: t}
			app.Sense(&sensor, &states[i])
			answers := make([][]Match, len(sensor.queries))
			for k, q := range sensor.queries {
				for id, v := range values {
					low, high := q.within.Low, q.within.High
					inRange := app.Variables[id].Type == q.typ && low.X <= v.X && v.X <= high.X && low.Y <= v.Y && v.Y <= high.Y
					if q.isRange && inRange || !q.isRange && id == q.id {
						answers[k] = append(answers[k], Match{id, v})
					}
				}
				checksum += hashAnswer(i, step, k, answers[k])
			}
			app.Act(&actor, &states[i], answers)
			writes = append(writes, actor.writes...)
			if app.Commit != nil {
				app.Commit(i, step, states[i])
			}
		}
		for _, write := range writes {
			values[write.ID] = write.Value
		}
	}
	return float64(checksum % (1 << 53)), states
}

// withFlat builds the model, and reports the reference's checksum beside its own.
func withFlat[S any](w *sdk.World[Message], system System, app Application[S]) error {
	checksum, _ := runFlat(w, system, app)
	w.Metric("flat", "", func() float64 { return checksum })
	return Build(w, system, app)
}

var checked = sdk.Define("checked", "", func(w *sdk.World[Message], p params) error {
	random := w.Stream(layoutStream)
	switch p.Application {
	case "boids":
		return withFlat(w, p.System, p.Boids.application(p.Agents, random))
	case "synthetic":
		return withFlat(w, p.System, p.Synthetic.application(p.Agents, random))
	}
	return withFlat(w, p.System, p.Tileworld.application(p.Agents, random))
})

// contended has few SSVs with few values, so that writes collide, repeat a value
// and make bounds jump, and types run out at a CLP.
var contended = sdk.Define("contended", "", func(w *sdk.World[Message], p params) error {
	cell := func(r *rand.Rand, shift int) Value {
		return Value{X: float64((r.IntN(8) + shift) % 8), Y: float64(r.IntN(2))}
	}
	random := w.Stream(layoutStream)
	app := Application[int]{Types: []string{"a", "b"}}
	for range 1 + random.IntN(8) {
		app.Variables = append(app.Variables, Variable{random.IntN(2), cell(random, 0)})
	}
	app.Sense = func(s *Sensor, _ *int) {
		for range s.Rand.IntN(3) {
			if s.Rand.IntN(3) == 0 {
				s.Read(s.Rand.IntN(len(app.Variables)))
			} else {
				s.Around(s.Rand.IntN(2), cell(s.Rand, 0), float64(s.Rand.IntN(3)))
			}
		}
	}
	rarity := 1 + random.IntN(8)
	app.Act = func(a *Actor, sum *int, answers [][]Match) {
		for _, matches := range answers {
			for _, m := range matches {
				*sum += m.ID + int(m.Value.X)
			}
		}
		for range 2 {
			if a.Rand.IntN(rarity) == 0 {
				a.Write((*sum+a.Rand.IntN(2))%len(app.Variables), cell(a.Rand, *sum))
			}
		}
	}
	// The reference commits each agent's steps first, and the model must then repeat them.
	due := make([][]int, p.Agents)
	var matched float64
	app.Commit = func(agent, step, sum int) { due[agent] = append(due[agent], step, sum) }
	checksum, _ := runFlat(w, p.System, app)
	app.Commit = func(agent, step, sum int) {
		if want := due[agent][:2]; step != want[0] || sum != want[1] {
			panic(fmt.Sprint("agent ", agent, " commits step and state ", step, sum, ", not ", want))
		}
		due[agent] = due[agent][2:]
		matched++
	}
	w.Metric("flat", "", func() float64 { return checksum })
	w.Metric("uncommitted", "", func() float64 { return float64(p.Agents*p.Steps) - matched })
	return Build(w, p.System, app)
})

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func randomConfig(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 0))
	type object = map[string]any
	placement := []string{}
	var processors []object
	for i := range pick(r, 0, 2, 5, 11) {
		placement = append(placement, fmt.Sprint("cpu", i))
		processors = append(processors, object{"name": placement[i], "factor": pick(r, 0.1, 1, 10)})
	}
	hardware := object{
		"processor": object{
			"cores": pick(r, 1, 1, 3), "quantum": 0.5,
			"discipline": pick(r, "fifo", "fifo", "fifo", "round_robin", "sharing", "priority", "delay"),
		},
		"network": object{
			"startup": pick(r, 0, 0.1, 1, 5), "per_byte": pick(r, 0, 0, 0.02),
			"jitter": pick(r, "0", "0", "exp(1)", "cv(2, 5)"), "reorder": r.IntN(2) == 0,
		},
	}
	if processors != nil {
		hardware["processors"], hardware["placement"] = processors, placement
	}
	text, _ := json.Marshal(object{"seed": seed, "hardware": hardware, "model": object{
		"depth": r.IntN(5), "agents": 1 + r.IntN(9), "steps": 1 + r.IntN(20),
		"placement": pick(r, "root", "even", "random"), "routing": pick(r, "address", "range", "range"),
		"migration": r.IntN(3) > 0, "migration_threshold": pick(r, 1, 1, 2, 0),
		"mode": pick(r, "optimistic", "optimistic", "optimistic", "lockstep"), "window": pick(r, 0, 0, 1, 3), "gvt_interval": pick(r, 1, 1, 3, 20),
		"think": pick(r, "0", "1", "exp(1)", "exp(20)", "cv(5, 4)"), "message_cost": pick(r, 0, 0.05, 0.5),
		"match_cost": pick(r, 0, 0.3), "migration_cost": pick(r, 0, 2),
		"application": pick(r, "tileworld", "boids", "synthetic"),
		"tileworld":   object{"cells": pick(r, 10, 100)},
		"synthetic": object{
			"ssvs": pick(r, 3, 30, 300), "types": pick(r, 1, 3), "dimensions": pick(r, 1, 2), "writes": pick(r, 0.1, 0.5),
			"locality": pick(r, 0, 0.9), "range_width": pick(r, 0.05, 0.4), "scatter": pick(r, 0.02, 1),
		},
	}})
	return string(text)
}

func TestCommittedAnswersAreThoseOfAFlatStore(t *testing.T) {
	testkit.Slow(t)
	totals := map[string]float64{}
	for seed := range uint64(*seeds) {
		plugin, config := []*sdk.Plugin{checked, contended}[seed%2], randomConfig(seed)
		result, err := sdktest.Try(plugin, config)
		if err != nil {
			t.Fatalf("%s with %s: %v", plugin.Name(), config, err)
		}
		m := result.Metrics
		// A random network may well be overloaded.
		warnings := slices.DeleteFunc(result.Warnings, func(w string) bool { return strings.Contains(w, "its bandwidth") })
		if m["answers.checksum"] != m["flat"] || m["uncommitted"] != 0 || len(warnings) > 0 || m["steps.begun"] != m["steps.committed"]+m["steps.undone"] {
			t.Fatalf("%s with %s:\n%v %v", plugin.Name(), config, m, result.Warnings)
		}
		for _, name := range operationNames {
			totals[name] += m["messages."+name]
		}
	}
	for _, name := range operationNames {
		if totals[name] == 0 {
			t.Errorf("no run sent a message of kind %s", name)
		}
	}
}
