// Package report turns a sweep's results into plots and one self-contained page.
package report

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/simsim-go/simsim/batch"
	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/terminal"
	"github.com/simsim-go/simsim/viz/chart"
	"github.com/simsim-go/simsim/viz/text"
	"github.com/simsim-go/simsim/viz/view"
)

// File is the page's name in a sweep's folder.
const File = "report.html"

const maxRows = 500

//go:embed report.html
var pageSource string

// Write writes the page and the plots into the results' folder, and returns the page's warnings.
func Write(results *batch.Results) (warnings []string, err error) {
	p := newPlotter(results)
	sections, err := p.sections()
	if err != nil {
		return nil, err
	}
	if err := render(results.Dir, sections); err != nil {
		return nil, err
	}
	content, err := p.page(sections)
	if err != nil {
		return nil, err
	}
	layout := template.Must(template.New(File).Parse(pageSource))
	return content.Warnings, outdir.Replace(filepath.Join(results.Dir, File), func(w io.Writer) error { return layout.Execute(w, content) })
}

// idlePatterns warns of each pattern under plot that is for no metric and no series.
func (p plotter) idlePatterns(sections []section) (warnings []string) {
	names := slices.Clone(p.Metrics)
	for _, s := range sections {
		for _, f := range s.Figures {
			if name, isSeries := strings.CutSuffix(f.stem, ".series"); isSeries {
				names = append(names, name)
			}
		}
	}
	for _, pattern := range p.Plot {
		if len(grid.Matching(names, pattern)) == 0 {
			warnings = append(warnings, "plot: nothing is named "+input.Quote(pattern)+"; "+input.Choices(pattern, names))
		}
	}
	return warnings
}

// render draws every figure, and saves those of the leading sections.
func render(dir string, sections []section) error {
	files := outdir.NewSet(dir, ".plots")
	var group errgroup.Group
	group.SetLimit(min(runtime.GOMAXPROCS(0), 8))
	for _, s := range sections {
		for _, f := range s.Figures {
			var svgPath string
			if !s.minor {
				svgPath = files.Add(f.stem, ".svg")
				pngPath := files.Add(f.stem, ".png")
				group.Go(func() error { return chart.Save(pngPath, f.chart) })
			}
			group.Go(func() error {
				f.svg = chart.SVG(f.chart)
				if s.minor {
					return nil
				}
				return outdir.Replace(svgPath, outdir.Bytes(f.svg))
			})
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return files.Close()
}

// SVG is the drawing, in which package chart has escaped all text.
func (f *figure) SVG() template.HTML { return template.HTML(f.svg) }

type page struct {
	Title, Summary  string
	Warnings        []string
	Problems        runList
	Leading, Minor  []section
	ViewsOf         string
	Views           template.HTML
	Points, Metrics table
	Runs            runList
	Provenance      table
	Config          string
	Explorer        *explorer
	Script          template.JS
	ScriptHash      string
}

type table struct {
	Columns []string
	Rows    [][]string
	Hidden  int
}

type runList struct {
	Rows   []runRow
	Hidden int
}

type runRow struct{ Label, Status, Value, Reason, Run, Debug string }

func (p plotter) page(sections []section) (*page, error) {
	m := p.Manifest
	config, err := json.MarshalIndent(m.Config, "", "  ")
	content := &page{
		Title: "Sweep of " + filepath.Base(m.Source), Summary: text.SweepHeadline(p.Results),
		Warnings: append(p.Warnings(), p.idlePatterns(sections)...),
		Problems: p.runList(p.Rows(batch.Failed, batch.TimedOut, batch.Missing)), Runs: p.runList(p.Rows(batch.OK, batch.Failed, batch.TimedOut)),
		Metrics: p.ranges(), Config: string(config),
		Provenance: table{Rows: [][]string{
			{"Config", m.Source}, {"SimSim", m.SimSim + ", kernel " + m.Kernel}, {"Plugin " + m.Plugin.Name, "SHA-256 " + m.Plugin.SHA256},
		}},
	}
	for i := 0; i < len(m.Builds) && len(m.Builds) > 1; i++ {
		build := m.Builds[i]
		about := fmt.Sprintf("SimSim %s, kernel %s, plugin SHA-256 %s", build.SimSim, build.Kernel, build.Plugin.SHA256)
		if build.Repeated > 0 {
			about += fmt.Sprintf("; repeated %s with the same results", terminal.Count(build.Repeated, "earlier run"))
		}
		if len(build.Recounted) > 0 {
			about += ", but for the work beyond their stop"
		}
		content.Provenance.Rows = append(content.Provenance.Rows, []string{fmt.Sprintf("Build %d", i+1), about})
	}
	for _, file := range slices.Sorted(maps.Keys(m.Inputs)) {
		content.Provenance.Rows = append(content.Provenance.Rows, []string{file, joined("; copy: ", "SHA-256 "+m.Inputs[file], m.Kept[file])})
	}
	content.Points.Columns, content.Points.Rows = text.SweepPoints(p.Results, p.Featured(), maxRows)
	content.Points.Hidden = len(p.Points) - len(content.Points.Rows)
	for _, s := range sections {
		if s.minor {
			content.Minor = append(content.Minor, s)
		} else {
			content.Leading = append(content.Leading, s)
		}
	}
	if err == nil {
		content.Explorer, err = p.explorer()
		content.Script, content.ScriptHash = template.JS(explorerScript), scriptHash()
	}
	for i := 0; i < len(p.Points) && content.Views == "" && err == nil; i++ {
		details, readErr := p.Points[i].Runs[0].Details()
		err = readErr
		if len(details.Views) > 0 {
			content.ViewsOf, content.Views = p.Axes.Label(p.Points[i].At), template.HTML(view.WithUnits(p.Manifest.Legend, details.Views...))
		}
	}
	return content, err
}

func (p plotter) runList(rows []batch.Row) runList {
	list := runList{Hidden: max(0, len(rows)-maxRows)}
	for _, row := range rows[:len(rows)-list.Hidden] {
		shown := runRow{Label: row.String(), Status: string(row.Status), Reason: row.Reason}
		if row.Status == batch.OK {
			metric := p.Leading()[0]
			shown.Value = metric + " " + units.Show(row.Metric(metric), p.Unit(metric))
		}
		shown.Run, shown.Debug = p.Commands(row)
		list.Rows = append(list.Rows, shown)
	}
	return list
}

// ranges has the least and the greatest mean of each metric.
func (p plotter) ranges() table {
	t := table{Columns: []string{"Metric", "Least mean", "Greatest mean", ""}}
	for _, metric := range p.Metrics {
		if span := p.profile(metric).span; span != nil {
			left, _ := p.LeftOut(metric)
			t.Rows = append(t.Rows, []string{metric, units.Show(span[0], p.Unit(metric)), units.Show(span[1], p.Unit(metric)), joined(". ", p.Manifest.Metrics[metric].Help, left.String())})
		}
	}
	return t
}
