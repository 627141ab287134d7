package pdesmas

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// tileworld is a square grid, after Pollack and Ringuette. An agent walks to the
// nearest tile that it sees and takes it to the nearest hole. Both then reappear
// nearby. Agents that take the same tile find out by reading it back.
type tileworld struct {
	Cells     int `default:"100" min:"1" max:"1000000" help:"cells of the grid for each agent"`
	Tiles     int `default:"3" min:"0" max:"10000" help:"tiles for each agent"`
	Holes     int `default:"3" min:"0" max:"10000" help:"holes for each agent"`
	Obstacles int `default:"5" min:"0" max:"10000" help:"obstacles for each agent"`
	Sight     int `default:"4" min:"1" max:"1000000" help:"cells that an agent sees along each axis"`
}

const (
	agentType = iota
	tileType
	holeType
	obstacleType
)

const noTile = -1

type worker struct {
	// ID is that of the SSV with its position.
	ID       int
	Position Value
	Tile     int
	Score    int
}

func (p *tileworld) variables(agents int) int { return agents * (1 + p.Tiles + p.Holes + p.Obstacles) }

func (p tileworld) application(agents int, random *rand.Rand) Application[worker] {
	side := int(math.Ceil(math.Sqrt(float64(agents) * float64(p.Cells))))
	var variables []Variable
	for typ, each := range []int{agentType: 1, tileType: p.Tiles, holeType: p.Holes, obstacleType: p.Obstacles} {
		for range each * agents {
			variables = append(variables, Variable{typ, Value{X: float64(random.IntN(side)), Y: float64(random.IntN(side))}})
		}
	}
	// Ids and agents both run from west to east.
	slices.SortStableFunc(variables, func(a, b Variable) int { return cmp.Compare(a.Value.X, b.Value.X) })
	var workers []worker
	for id, v := range variables {
		if v.Type == agentType {
			workers = append(workers, worker{ID: id, Position: v.Value, Tile: noTile})
		}
	}
	return Application[worker]{
		Types:     []string{"agent", "tile", "hole", "obstacle"},
		Variables: variables,
		Start:     func(i int) worker { return workers[i] },
		Sense:     p.sense,
		Act:       func(a *Actor, w *worker, answers [][]Match) { p.act(a, w, answers, float64(side-1)) },
	}
}

func (p *tileworld) sense(s *Sensor, w *worker) {
	s.Around(obstacleType, w.Position, 1)
	s.Around(agentType, w.Position, 1)
	if w.Tile == noTile {
		s.Around(tileType, w.Position, float64(p.Sight))
		return
	}
	s.Around(holeType, w.Position, float64(p.Sight))
	s.Read(w.Tile)
}

func (p *tileworld) act(a *Actor, w *worker, answers [][]Match, edge float64) {
	obstacles, others, targets := answers[0], answers[1], answers[2]
	if w.Tile != noTile && answers[3][0].Value != w.Position {
		w.Tile = noTile
		return
	}
	var target Match
	if len(targets) > 0 {
		target = slices.MinFunc(targets, func(a, b Match) int {
			return cmp.Compare(blocks(a.Value, w.Position), blocks(b.Value, w.Position))
		})
	}
	switch arrived := len(targets) > 0 && target.Value == w.Position; {
	case arrived && w.Tile == noTile:
		w.Tile = target.ID
		return
	case arrived:
		a.Write(w.Tile, nearby(a.Rand, w.Position, 2*p.Sight, edge))
		a.Write(target.ID, nearby(a.Rand, w.Position, 2*p.Sight, edge))
		w.Tile, w.Score = noTile, w.Score+1
		return
	}
	free := func(cell Value) bool {
		on := func(m Match) bool { return m.Value == cell }
		return !slices.ContainsFunc(obstacles, on) && !slices.ContainsFunc(others, on)
	}
	next := plus(w.Position, Value{
		X: float64(cmp.Compare(target.Value.X, w.Position.X)), Y: float64(cmp.Compare(target.Value.Y, w.Position.Y)),
	})
	if len(targets) == 0 || next != target.Value && !free(next) {
		next = nearby(a.Rand, w.Position, 1, edge)
		if !free(next) {
			return
		}
	}
	w.Position = next
	a.Write(w.ID, next)
	if w.Tile != noTile {
		a.Write(w.Tile, next)
	}
}

func blocks(a, b Value) float64 { return math.Abs(a.X-b.X) + math.Abs(a.Y-b.Y) }

// nearby is a random cell of the grid within reach along each axis.
func nearby(random *rand.Rand, centre Value, reach int, edge float64) Value {
	shift := func(x float64) float64 { return reflectInto(x+float64(random.IntN(2*reach+1)-reach), edge) }
	return Value{X: shift(centre.X), Y: shift(centre.Y)}
}
