package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
)

func init() { benchmarks["accuracy"] = benchAccuracy }

// benchAccuracy prints a table of its own: the bias of each model's predicted makespan,
// by the length of a unit of work.
func benchAccuracy(s *session) {
	lengths := []string{"3ms", "1ms", "100us", "10us"}
	const coarse = 2 // the goals are for these first lengths
	fmt.Printf("\n| Model | %s |\n|---%s|\n", strings.Join(lengths, " | "), strings.Repeat("|---", len(lengths)))
	var sizes []float64
	for _, model := range [][]string{
		{"Ping-pong", "configs/pingpong.yaml", "--set=model.rounds=100"},
		{"PDEVS, one LP", "configs/validation/pdevs.yaml", "--set=model.lps=1"},
		{"PDEVS, two LPs", "configs/validation/pdevs.yaml"},
		{"PDEVS, `enhanced` balancer", "configs/validation/pdevs.yaml", "--set=model.balancer=enhanced"},
		{"Null messages", "configs/validation/sync.yaml", "--set=model.protocol=null_message"},
		{"Time warp", "configs/validation/sync.yaml", "--set=model.protocol=time_warp"},
	} {
		row := "| " + model[0]
		for i, length := range lengths {
			var v struct{ Bias float64 }
			must(0, json.Unmarshal(s.simsim(slices.Concat([]string{"validate", "--json", "--time-unit", length, "--runs", fmt.Sprint(s.rounds)}, model[1:])...).stdout, &v))
			row += fmt.Sprintf(" | %+.1f%%", 100*v.Bias)
			if i < coarse {
				sizes = append(sizes, 100*math.Abs(v.Bias))
			}
		}
		fmt.Println(row + " |")
	}
	fmt.Printf("\nFrom 1 ms up, the median error is %.1f%% (goal: at most 5%%) and the worst %.1f%% (goal: at most 10%%).\n\n", median(sizes), slices.Max(sizes))
}
