package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/sim/wire"
)

const (
	fullStep, widestStep = 60.0, 170.0
	smallestFont         = 6.5
	maxLabel             = 40 // characters
)

type point struct{ x, y float64 }

func (p point) plus(q point, times float64) point { return point{p.x + times*q.x, p.y + times*q.y} }
func (p point) String() string                    { return fmt.Sprintf("%.1f %.1f", p.x, p.y) }

// toward is the unit vector from p to q.
func (p point) toward(q point) point {
	length := max(math.Hypot(q.x-p.x, q.y-p.y), 1e-9)
	return point{(q.x - p.x) / length, (q.y - p.y) / length}
}

// picture is the nodes and edges of a view, scaled to pixels.
type picture struct {
	wire.View
	colours       colours
	step          point     // pixels between neighbours
	at            []point   // of each node, from the top left corner
	room          []float64 // the width that each node may take
	texts         []point   // for each text node, the size of its font and the width that it may take
	radius, font  float64
	pointed       bool // hexagons have a corner at the top
	width, height float64
}

func newPicture(v wire.View, colours colours, frame point) *picture {
	p := &picture{View: v, colours: colours}
	if len(v.Nodes) == 0 {
		return p
	}
	low, high := point{math.Inf(1), math.Inf(1)}, point{math.Inf(-1), math.Inf(-1)}
	wanted := fullStep
	for _, node := range v.Nodes {
		at := point{bounded(node.X), bounded(node.Y)}
		p.at = append(p.at, at)
		low, high = point{min(low.x, at.x), min(low.y, at.y)}, point{max(high.x, at.x), max(high.y, at.y)}
		if node.Shape != "text" {
			wanted = max(wanted, min(widthOf(node.Label, fontSize)+28, widestStep))
		} else {
			wanted = max(wanted, min(widthOf(node.Label, fontSize)+12, widestStep/2))
		}
	}
	p.step = point{min(wanted, frame.x/(high.x-low.x+1)), min(max(fullStep, wanted/2), frame.y/(high.y-low.y+1))}
	if slices.ContainsFunc(v.Nodes, func(n wire.ViewNode) bool { return n.Shape == "hexagon" }) {
		p.step.x = min(p.step.x, p.step.y) // tiles must keep their shape
		p.step.y, p.pointed = p.step.x, hasRowOfHexagons(v.Nodes)
	}
	p.radius = radiusFor(min(p.step.x, p.step.y))
	p.font = max(min(fontSize, 0.7*p.step.y), smallestFont)
	var left, right float64
	for i, node := range v.Nodes {
		p.at[i] = point{(p.at[i].x - low.x) * p.step.x, (p.at[i].y - low.y) * p.step.y}
		half := max(0.6*p.step.x, p.radius+3)
		if node.Shape == "text" {
			half = max(half, widthOf(shorten(node.Label, maxCell), p.font)/2)
		}
		left, right = min(left, p.at[i].x-half), max(right, p.at[i].x+half)
	}
	rim := max(0.6*p.step.y, p.radius+p.font)
	for i := range p.at {
		p.at[i] = p.at[i].plus(point{-left, rim}, 1)
	}
	p.width, p.height = right-left, (high.y-low.y)*p.step.y+2*rim
	p.measureRoom()
	p.separateTexts()
	return p
}

// radiusFor leaves less room between shapes where there is little.
func radiusFor(step float64) float64 { return max(0.32*min(step, fullStep), min(0.46*step, 9), 2) }

// measureRoom finds how wide each node may be: more than a step if its neighbours
// lie further off. It spares large views the search.
func (p *picture) measureRoom() {
	const mostSearched = 1500
	p.room = slices.Repeat([]float64{p.step.x}, len(p.at))
	if len(p.at) > mostSearched || p.step.x >= fullStep {
		return
	}
	for i, own := range p.at {
		nearest := fullStep
		for j, other := range p.at {
			if i != j && math.Abs(own.y-other.y) < 0.9*p.step.y {
				nearest = min(nearest, math.Abs(own.x-other.x))
			}
		}
		p.room[i] = max(p.step.x, min(nearest, 2*own.x+margin, 2*(p.width-own.x)+margin))
	}
}

// separateTexts shrinks each text that would run into a neighbour's. Both then keep within their shares of the distance.
func (p *picture) separateTexts() {
	const mostSearched, gap = 1500, 4
	p.texts = slices.Repeat([]point{{p.font, math.Inf(1)}}, len(p.at))
	var texts []int
	for i, node := range p.Nodes {
		if node.Shape == "text" && node.Label != "" && len(texts) < mostSearched {
			texts = append(texts, i)
		}
	}
	width := func(i int) float64 { return widthOf(shorten(p.Nodes[i].Label, maxCell), p.font) }
	for _, i := range texts {
		share := 1.0
		for _, j := range texts {
			if i != j && math.Abs(p.at[i].y-p.at[j].y) < 0.85*p.font {
				share = min(share, 2*(math.Abs(p.at[i].x-p.at[j].x)-gap)/(width(i)+width(j)))
			}
		}
		p.texts[i] = point{max(share*p.font, smallestFont), max(share, 0)*width(i) + 0.5}
	}
}

func bounded(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return max(-1e12, min(x, 1e12))
}

// hasRowOfHexagons reports whether two hexagons lie side by side.
func hasRowOfHexagons(nodes []wire.ViewNode) bool {
	nodes = slices.DeleteFunc(slices.Clone(nodes), func(n wire.ViewNode) bool { return n.Shape != "hexagon" })
	slices.SortFunc(nodes, func(a, b wire.ViewNode) int { return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.X, b.X)) })
	for i := 1; i < len(nodes); i++ {
		if math.Abs(nodes[i].Y-nodes[i-1].Y) < 0.01 && math.Abs(nodes[i].X-nodes[i-1].X-1) < 0.2 {
			return true
		}
	}
	return false
}

// draw puts tiles below the edges, all other shapes above them, and the tiles' labels on top.
func (p *picture) draw(c *canvas) {
	c.add(`<g transform="translate(%g %.1f)" text-anchor="middle" font-size="%.1f">`, margin, c.y, p.font)
	p.nodes(c, func(n wire.ViewNode) bool { return n.Shape == "hexagon" && !n.Marked })
	p.nodes(c, func(n wire.ViewNode) bool { return n.Shape == "hexagon" && n.Marked })
	p.edges(c)
	p.nodes(c, func(n wire.ViewNode) bool { return n.Shape != "hexagon" })
	c.add(`<g pointer-events="none">`)
	for i, node := range p.Nodes {
		if node.Shape == "hexagon" {
			p.label(c, i)
		}
	}
	c.add(`</g></g>`)
	c.advance(p.width, p.height)
}

// half is half the width and height of a node's shape.
func (p *picture) half(i int) point {
	node := p.Nodes[i]
	label := widthOf(shorten(node.Label, maxLabel), p.font) / 2
	switch node.Shape {
	case "box":
		return point{max(p.radius, min(label+5, 0.46*p.room[i])), 0.85 * radiusFor(min(p.room[i], p.step.y, max(p.step.x, 20)))}
	case "text":
		return point{label + 2, 0.7 * p.font}
	case "point":
		r := max(p.radius/4, 1.5)
		return point{r, r}
	}
	return point{p.radius, p.radius}
}

func (p *picture) nodes(c *canvas, chosen func(wire.ViewNode) bool) {
	for i, node := range p.Nodes {
		if !chosen(node) {
			continue
		}
		c.WriteString("<g>")
		if tip := strings.TrimSpace(node.Label + "\n" + cmp.Or(node.Detail, node.Group)); tip != "" {
			c.WriteString("<title>" + escape(tip) + "</title>")
		}
		p.shape(c, i)
		if node.Shape != "hexagon" {
			p.label(c, i)
		}
		c.WriteString("</g>")
	}
}

func (p *picture) shape(c *canvas, i int) {
	node, at, half := p.Nodes[i], p.at[i], p.half(i)
	paint := fmt.Sprintf(`fill="%s" stroke="%s" stroke-opacity=".35" stroke-width="%.2g"`, cmp.Or(p.colours.of[node.Group], plainNode), ink, min(1, p.radius/8))
	if node.Marked {
		paint = fmt.Sprintf(`fill="%s" stroke="%s" stroke-width="%.2g"`, cmp.Or(p.colours.of[node.Group], plainNode), alert, max(1.2, min(2.5, p.radius/4)))
	}
	switch node.Shape {
	case "text":
	case "box":
		c.add(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="%.1f" %s/>`, at.x-half.x, at.y-half.y, 2*half.x, 2*half.y, half.y/4, paint)
	case "hexagon":
		corners := make([]string, 6)
		for corner := range corners {
			angle := float64(corner) * math.Pi / 3
			if p.pointed {
				angle += math.Pi / 6
			}
			corners[corner] = at.plus(point{math.Cos(angle), math.Sin(angle)}, 0.97*p.step.x/math.Sqrt(3)).String()
		}
		c.add(`<polygon points="%s" %s/>`, strings.Join(corners, " "), paint)
	default:
		c.add(`<circle cx="%.1f" cy="%.1f" r="%.1f" %s/>`, at.x, at.y, half.x, paint)
	}
}

const halo = ` stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"`

// label goes inside the shape, else below it, else shortened or only in the tip.
func (p *picture) label(c *canvas, i int) {
	node, at, half := p.Nodes[i], p.at[i], p.half(i)
	text := shorten(node.Label, maxLabel)
	if node.Shape == "hexagon" {
		half = point{0.48 * p.step.x, 0.4 * p.step.x}
	}
	fitting := func(width, height float64) float64 { return min(p.font, height, width/widthOf(text, 1)) }
	inside, below := fitting(2*half.x-3, 1.7*half.y), fitting(0.85*p.room[i], p.step.y-2*half.y-2)
	switch {
	case text == "":
	case node.Shape == "text":
		size, room := p.texts[i].x, p.texts[i].y
		attributes := fmt.Sprintf(` font-size="%.1f"`, size) + halo
		if node.Marked {
			attributes += ` font-weight="600" fill="` + alert + `"`
		}
		c.text(at.x, at.y, attributes, shorten(node.Label, int(max(min(room/(size*glyph), maxCell), 1))))
	case node.Shape != "point" && inside >= smallestFont && (inside >= 0.75*below || node.Shape != "circle" && node.Shape != ""):
		c.text(at.x, at.y, fmt.Sprintf(` font-size="%.1f"`, inside), text)
	case below >= smallestFont:
		c.text(at.x, at.y+half.y+0.6*below+1, fmt.Sprintf(` font-size="%.1f"`, below)+halo, text)
	case node.Shape == "box" && half.x >= 15 && half.y >= 5:
		const size = 8
		c.text(at.x, at.y, fmt.Sprintf(` font-size="%d"`, size), shorten(text, int(2*half.x/(size*glyph))))
	}
}

// rim is where a line from a node toward another point leaves its shape.
func (p *picture) rim(node int, toward point) point {
	direction, half := p.at[node].toward(toward), p.half(node)
	reach := half.x
	if shape := p.Nodes[node].Shape; shape == "box" || shape == "text" {
		reach = 1 / max(math.Abs(direction.x)/half.x, math.Abs(direction.y)/half.y, 1e-3)
	}
	return p.at[node].plus(direction, reach)
}

// edges bows those that share their ends, so that none hides another.
func (p *picture) edges(c *canvas) {
	pair := func(e wire.ViewEdge) [2]int { return [2]int{min(e.From, e.To), max(e.From, e.To)} }
	total, drawn := map[[2]int]float64{}, map[[2]int]float64{}
	for _, edge := range p.Edges {
		total[pair(edge)]++
	}
	var labels canvas
	var taken []point // by labels
	for _, edge := range p.Edges {
		ends := pair(edge)
		if ends[0] < 0 || ends[1] >= len(p.Nodes) {
			continue
		}
		middle := p.edge(c, edge, drawn[ends]-(total[ends]-1)/2)
		isNear := func(other point) bool {
			return math.Abs(other.y-middle.y) < p.font && math.Abs(other.x-middle.x) < widthOf(edge.Label, p.font)+4
		}
		drawn[ends]++
		if edge.Label != "" && p.step.x >= 20 && !slices.ContainsFunc(taken, isNear) {
			taken = append(taken, middle)
			labels.text(middle.x, middle.y, fmt.Sprintf(` font-size="%.1f" fill="%s"`, 0.88*p.font, muted)+halo, shorten(edge.Label, maxLabel))
		}
	}
	c.WriteString(labels.String())
}

// edge draws a cubic curve, and returns the place for its label.
func (p *picture) edge(c *canvas, edge wire.ViewEdge, bow float64) point {
	from, to := p.at[edge.From], p.at[edge.To]
	along := p.at[min(edge.From, edge.To)].toward(p.at[max(edge.From, edge.To)])
	aside, span := point{-along.y, along.x}, to.plus(from, -1)
	first := from.plus(span, 0.4).plus(aside, 1.3*bow*p.radius)
	second := from.plus(span, 0.6).plus(aside, 1.3*bow*p.radius)
	if edge.From == edge.To {
		first, second = from.plus(point{-1.3, -2.1}, p.radius), from.plus(point{1.3, -2.1}, p.radius)
	}
	from, to = p.rim(edge.From, first), p.rim(edge.To, second)
	colour, width := cmp.Or(p.colours.of[edge.Group], plainEdge), max(0.8, min(1.4, p.radius/8))
	if edge.Group != "" {
		width *= 1.4
	}
	curve := fmt.Sprintf("M%sC%s %s %s", from, first, second, to)
	if bow == 0 && edge.From != edge.To {
		curve = fmt.Sprintf("M%sL%s", from, to)
	}
	c.add(`<path d="%s" fill="none" stroke="%s" stroke-width="%.2g"/>`, curve, colour, width)
	if edge.Arrow {
		back, size := p.at[edge.To].toward(second), max(4, min(9, 0.6*p.radius))
		base, wing := to.plus(back, size), point{-back.y, back.x}
		c.add(`<path d="M%sL%sL%sz" fill="%s"/>`, to, base.plus(wing, 0.4*size), base.plus(wing, -0.4*size), colour)
	}
	return point{}.plus(from, 0.125).plus(first, 0.375).plus(second, 0.375).plus(to, 0.125)
}
