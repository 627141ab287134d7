package advice

import (
	"bytes"
	_ "embed" // for the page
	"fmt"
	"html/template"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/viz/chart"
)

//go:embed page.html
var pageText string

type pageData struct {
	*Advice
	Summary    string
	Chart      template.HTML
	ShareNames []string
	Header     []string
	Rows       [][]string
	Remarks    []string
	Cards      []card
}

// card is an option on the page.
type card struct {
	*Option
	Title    string
	Segments []segment
	Members  []string
	Names    []string
	IsBest   bool
}

type segment struct {
	Name, Label string
	Percent     float64
}

func (a *Advice) page() ([]byte, error) {
	const listedEntities = 60
	data := pageData{Advice: a, Summary: a.summary(), Chart: template.HTML(chart.SVG(a.chart())), ShareNames: shareNames, Remarks: slices.Concat(a.remarks(), a.Warnings)}
	data.Header, data.Rows = a.rows()
	for _, o := range a.predicted() {
		c := card{Option: o, Title: o.Engine + " on " + terminal.Count(o.LPs, "LP"), Members: o.members(listedEntities), IsBest: o == a.Best}
		for i, share := range o.Shares.list() {
			s := segment{Name: shareNames[i], Percent: math.Round(1e4*share) / 100}
			if share >= 0.07 {
				s.Label = percent(share)
			}
			c.Segments = append(c.Segments, s)
		}
		for _, file := range o.Files {
			c.Names = append(c.Names, filepath.Base(file))
		}
		data.Cards = append(data.Cards, c)
	}
	page, err := template.New("").Parse(pageText)
	if err != nil {
		return nil, fmt.Errorf("the page's template: %w", err)
	}
	var text bytes.Buffer
	err = page.Execute(&text, data)
	return text.Bytes(), err
}

func (a *Advice) chart() chart.Lines {
	plot := chart.Lines{
		Caption: chart.Caption{Title: "Predicted speed-up", Note: "bars: the engine's known error, from runs on two ranks"},
		XLabel:  "LPs", YLabel: "speed-up over the sequential run", Legend: "engine",
		Levels: []chart.Level{{Y: 1, Label: "sequential"}},
	}
	options := a.predicted()
	var counts []int
	for _, o := range options {
		counts = append(counts, o.LPs)
	}
	slices.Sort(counts)
	counts = slices.Compact(counts)
	for _, count := range counts {
		plot.XNames = append(plot.XNames, strconv.Itoa(count))
	}
	for _, o := range options {
		if len(plot.Lines) == 0 || plot.Lines[len(plot.Lines)-1].Label != o.Engine {
			plot.Lines = append(plot.Lines, chart.Line{Label: o.Engine})
		}
		low, high := math.NaN(), math.NaN()
		if o.Checked {
			low, high = o.Low, o.High
			plot.Covers = append(plot.Covers, low, high)
		}
		line := &plot.Lines[len(plot.Lines)-1]
		line.X, line.Y = append(line.X, float64(slices.Index(counts, o.LPs))), append(line.Y, o.Speedup)
		line.Low, line.High = append(line.Low, low), append(line.High, high)
	}
	return plot
}
