package pdesmas

import (
	"math"
	"math/rand/v2"
)

// boids is a flock in a walled square, after Reynolds. Boid i publishes its
// position as SSV 2i and its velocity as SSV 2i+1.
type boids struct {
	Area  float64 `default:"100" above:"0" max:"1e12" help:"area of the square for each boid"`
	Sight float64 `default:"8" above:"0" max:"1e9" help:"how far a boid sees along each axis"`
	Speed float64 `default:"1" above:"0" max:"1e9" help:"distance flown in a step"`
}

const (
	positionType = iota
	velocityType
)

// The weights of the three rules, beside 1 for a boid's own heading.
const (
	cohesion   = 0.15
	alignment  = 0.5
	separation = 1.0
	// crowded is the share of its sight within which a boid turns from another.
	crowded = 0.4
)

type boid struct {
	Position, Velocity Value
	// Mates are some of the boids seen in the last step, whose velocities it reads.
	Mates     [3]int
	MateCount int
}

func (p boids) application(agents int, random *rand.Rand) Application[boid] {
	side := math.Sqrt(p.Area * float64(agents))
	var variables []Variable
	for i := range agents {
		variables = append(variables,
			Variable{positionType, Value{X: side * (float64(i) + random.Float64()) / float64(agents), Y: side * random.Float64()}},
			Variable{velocityType, withLength(Value{X: random.NormFloat64(), Y: random.NormFloat64()}, p.Speed)})
	}
	return Application[boid]{
		Types:     []string{"position", "velocity"},
		Variables: variables,
		Start:     func(i int) boid { return boid{Position: variables[2*i].Value, Velocity: variables[2*i+1].Value} },
		Sense: func(s *Sensor, b *boid) {
			s.Around(positionType, b.Position, p.Sight)
			for _, mate := range b.Mates[:b.MateCount] {
				s.Read(2*mate + 1)
			}
		},
		Act: func(a *Actor, b *boid, answers [][]Match) {
			p.steer(b, a.Agent, answers[0], answers[1:])
			fly(&b.Position.X, &b.Velocity.X, side)
			fly(&b.Position.Y, &b.Velocity.Y, side)
			a.Write(2*a.Agent, b.Position)
			a.Write(2*a.Agent+1, b.Velocity)
		},
	}
}

func (p *boids) steer(b *boid, self int, seen []Match, velocities [][]Match) {
	var centre, away, heading Value
	for _, answer := range velocities {
		heading = plus(heading, answer[0].Value)
	}
	b.MateCount = 0
	for _, other := range seen {
		if other.ID == 2*self {
			continue
		}
		offset := Value{X: other.Value.X - b.Position.X, Y: other.Value.Y - b.Position.Y}
		centre = plus(centre, offset)
		if length(offset) < crowded*p.Sight {
			away = plus(away, withLength(offset, -1))
		}
		if b.MateCount < len(b.Mates) {
			b.Mates[b.MateCount] = other.ID / 2
			b.MateCount++
		}
	}
	rules := plus(plus(withLength(centre, cohesion), withLength(heading, alignment)), withLength(away, separation))
	b.Velocity = withLength(plus(withLength(b.Velocity, 1), rules), p.Speed)
}

// fly moves along one axis, and bounces off the walls.
func fly(position, velocity *float64, side float64) {
	free := *position + *velocity
	*position = reflectInto(free, side)
	if *position != free {
		*velocity = -*velocity
	}
}

func plus(a, b Value) Value { return Value{X: a.X + b.X, Y: a.Y + b.Y} }

// length rounds each product, so that no processor fuses them and differs.
func length(v Value) float64 { return math.Sqrt(float64(v.X*v.X) + float64(v.Y*v.Y)) }

func withLength(v Value, wanted float64) Value {
	if l := length(v); l > 0 {
		return Value{X: v.X * wanted / l, Y: v.Y * wanted / l}
	}
	return v
}
