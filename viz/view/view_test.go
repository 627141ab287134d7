package view

import (
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/sim/wire"
)

// parse counts the elements of an SVG, and lists its texts.
func parse(t *testing.T, svg string) (elements map[string]int, texts []string) {
	t.Helper()
	elements = map[string]int{}
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return elements, texts
		} else if err != nil {
			t.Fatalf("%v in\n%s", err, svg)
		}
		switch token := token.(type) {
		case xml.StartElement:
			elements[token.Name.Local]++
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const name = `<script>"&`
	elements, texts := parse(t, SVG(wire.View{
		Title:  name,
		Nodes:  []wire.ViewNode{{Label: name, Group: name, Detail: "\x00" + name, Shape: name}, {X: 1, Label: name, Shape: "text"}},
		Edges:  []wire.ViewEdge{{To: 1, Label: name, Group: name}},
		Tables: []wire.Table{{Title: name, Columns: []string{name}, Rows: [][]string{{name}}}},
	}))
	// The title, the legend, two labels and one tip, the edge, and three in the table.
	if shown := len(slices.DeleteFunc(texts, func(text string) bool { return text != name })); elements["script"] > 0 || shown != 9 {
		t.Errorf("the name is shown %d times, among %v", shown, elements)
	}
}

func TestEachShapeAndEdgeIsDrawn(t *testing.T) {
	elements, _ := parse(t, SVG(wire.View{
		Nodes: []wire.ViewNode{{}, {X: 1, Shape: "box"}, {X: 2, Shape: "hexagon"}, {X: 3, Shape: "point"}},
		Edges: []wire.ViewEdge{{To: 1, Arrow: true}, {From: 1}, {From: 2, To: 2}, {To: 4}, {From: -1}},
	}))
	// One rectangle is the background, one path an arrow's head, and two edges lead nowhere.
	if elements["circle"] != 2 || elements["rect"] != 2 || elements["polygon"] != 1 || elements["path"] != 4 {
		t.Errorf("elements: %v", elements)
	}
}

func TestWildPlacesGiveFiniteNumbers(t *testing.T) {
	svg := SVG(wire.View{}, wire.View{
		Nodes: []wire.ViewNode{{X: math.NaN()}, {X: math.MaxFloat64, Y: math.Inf(-1)}, {Shape: "box"}},
		Edges: []wire.ViewEdge{{To: 1}, {To: 2, Arrow: true}},
	})
	if parse(t, svg); strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
		t.Error(svg)
	}
}

func TestNumberedGroupsKeepTheirColours(t *testing.T) {
	all := newColours(wire.View{Nodes: []wire.ViewNode{{Group: "LP 10"}, {Group: "LP 2"}, {Group: "LP 1"}}})
	one := newColours(wire.View{Nodes: []wire.ViewNode{{Group: "LP 2"}}})
	if !slices.Equal(all.groups, []string{"LP 1", "LP 2", "LP 10"}) || all.of["LP 2"] != one.of["LP 2"] || all.of["LP 1"] == all.of["LP 2"] {
		t.Errorf("%v, then %v", all, one)
	}
}

func TestAGroupKeepsItsColourFromFrameToFrame(t *testing.T) {
	var f Frames
	idle := f.colours(wire.View{Nodes: []wire.ViewNode{{Group: "idle"}}}).of["idle"]
	f.colours(wire.View{})
	busy := f.colours(wire.View{Nodes: []wire.ViewNode{{Group: "busy"}}}).of["busy"]
	all := f.colours(wire.View{Nodes: []wire.ViewNode{{Group: "blocked"}, {Group: "busy"}, {Group: "idle"}}}).of
	if idle == busy || all["idle"] != idle || all["busy"] != busy || slices.Contains([]string{"", idle, busy}, all["blocked"]) {
		t.Errorf("%s and %s, then %v", idle, busy, all)
	}
}

func TestATilesLabelLiesAboveThePointsOnIt(t *testing.T) {
	svg := SVG(wire.View{Nodes: []wire.ViewNode{{Shape: "hexagon", Label: "7"}, {Shape: "point"}}})
	if strings.Index(svg, ">7</text>") < strings.Index(svg, "<circle") {
		t.Error(svg)
	}
}
