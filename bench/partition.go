package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

func init() { benchmarks["partition"] = benchPartition }

// graph has whole weights, which METIS needs.
type graph struct {
	name    string
	weights []int
	edges   []edge
}

type edge struct{ a, b, weight int }

// benchPartition prints a table of its own: partition: auto beside Debian's gpmetis.
func benchPartition(s *session) {
	fmt.Println("\n| Graph | LPs | Cut | Cut of METIS | Ratio | Imbalance | Imbalance of METIS |\n|---|---|---|---|---|---|---|")
	random := rand.New(rand.NewPCG(1, 2))
	for _, g := range []graph{mesh(64, random), geometric(6000, random), scaleFree(3000, random), clustered(1500, random)} {
		for _, lps := range []int{2, 8, 32} {
			ours, theirs := s.autoPartition(g, lps), s.metis(g, lps)
			fmt.Printf("| %s | %d | %.0f | %.0f | %.2f | %.3f | %.3f |\n", g.name, lps, g.cut(ours), g.cut(theirs), g.cut(ours)/g.cut(theirs), g.imbalance(ours, lps), g.imbalance(theirs, lps))
		}
	}
	fmt.Println()
}

func newGraph(name string, vertices int, random *rand.Rand) graph {
	g := graph{name: fmt.Sprintf("%s, %d entities", name, vertices), weights: make([]int, vertices)}
	for v := range g.weights {
		g.weights[v] = 10 + random.IntN(30)
	}
	return g
}

func (g *graph) join(a, b int, random *rand.Rand) {
	g.edges = append(g.edges, edge{a, b, 1 + random.IntN(4)})
}

func mesh(side int, random *rand.Rand) graph {
	g := newGraph("Mesh", side*side, random)
	for v := range g.weights {
		if v%side > 0 {
			g.join(v, v-1, random)
		}
		if v >= side {
			g.join(v, v-side, random)
		}
	}
	return g
}

// geometric joins random points of a square that lie close, each to about eight.
func geometric(vertices int, random *rand.Rand) graph {
	g := newGraph("Geometric", vertices, random)
	var points [][2]float64
	for v := range vertices {
		point := [2]float64{random.Float64(), random.Float64()}
		for other, p := range points {
			if math.Hypot(p[0]-point[0], p[1]-point[1]) < math.Sqrt(8/math.Pi/float64(vertices)) {
				g.join(v, other, random)
			}
		}
		points = append(points, point)
	}
	return g
}

// scaleFree joins each new vertex to the two ends of two random edges, so that hubs grow.
func scaleFree(vertices int, random *rand.Rand) graph {
	g := newGraph("Scale-free", vertices, random)
	g.join(1, 0, random)
	for v := 2; v < vertices; v++ {
		first, second := g.edges[random.IntN(len(g.edges))].a, g.edges[random.IntN(len(g.edges))].b
		g.join(v, first, random)
		if second != first {
			g.join(v, second, random)
		}
	}
	return g
}

// clustered has sites of 25, each vertex with three ties within its site and now and then one beyond.
func clustered(vertices int, random *rand.Rand) graph {
	const site = 25
	g := newGraph("Sites", vertices, random)
	for v := range vertices {
		for _, other := range random.Perm(v % site)[:min(3, v%site)] {
			g.join(v, v-v%site+other, random)
		}
		if v >= site && random.IntN(5) == 0 {
			g.join(v, random.IntN(v-v%site), random)
		}
	}
	return g
}

func (g graph) cut(parts []int) (cut float64) {
	for _, e := range g.edges {
		if parts[e.a] != parts[e.b] {
			cut += float64(e.weight)
		}
	}
	return cut
}

func (g graph) imbalance(parts []int, count int) float64 {
	loads, total := make([]int, count), 0
	for v, weight := range g.weights {
		loads[parts[v]] += weight
		total += weight
	}
	return float64(slices.Max(loads)*count) / float64(total)
}

// autoPartition writes the graph as a trace: an event for each vertex's work, which
// causes a free one for each unit of its edges. All delays are equal.
func (s *session) autoPartition(g graph, lps int) []int {
	var trace strings.Builder
	trace.WriteString("event,cause,entity,time,cost\n")
	for v, weight := range g.weights {
		fmt.Fprintf(&trace, "%d,,%d,0,%de-6\n", v+1, v, weight)
	}
	event := len(g.weights)
	for _, e := range g.edges {
		for range e.weight {
			event++
			fmt.Fprintf(&trace, "%d,%d,%d,1,0\n", event, e.a+1, e.b)
		}
	}
	path := filepath.Join(s.dir, "graph.csv")
	must(0, os.WriteFile(path, []byte(trace.String()), 0o666))
	result, _ := s.run("configs/engines/ns3_window.yaml", "model.trace.file="+path, "model.partition=auto", "model.list_partition=true", fmt.Sprint("model.lps=", lps), "stop.events=1")
	parts := make([]int, len(g.weights))
	for _, table := range result.Tables {
		for _, row := range table.Rows {
			if table.Title == "Partition" {
				parts[must(strconv.Atoi(row[0]))] = must(strconv.Atoi(row[1]))
			}
		}
	}
	return parts
}

func (s *session) metis(g graph, lps int) (parts []int) {
	lines := make([]string, len(g.weights))
	for v, weight := range g.weights {
		lines[v] = strconv.Itoa(weight)
	}
	for _, e := range g.edges {
		lines[e.a] += fmt.Sprintf(" %d %d", e.b+1, e.weight)
		lines[e.b] += fmt.Sprintf(" %d %d", e.a+1, e.weight)
	}
	path := filepath.Join(s.dir, "graph")
	must(0, os.WriteFile(path, fmt.Appendf(nil, "%d %d 011\n%s\n", len(lines), len(g.edges), strings.Join(lines, "\n")), 0o666))
	execute(exec.Command("gpmetis", path, strconv.Itoa(lps)))
	for part := range strings.FieldsSeq(string(must(os.ReadFile(fmt.Sprint(path, ".part.", lps))))) {
		parts = append(parts, must(strconv.Atoi(part)))
	}
	return parts
}
