package accuracy

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/host"
	"github.com/simsim-go/simsim/host/config"
	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

const maxObservations = 10_000

// observation is the measured metrics at one setting of the config, each perhaps several times.
type observation struct {
	label    string
	config   *config.Config
	measured map[string][]float64
	line     int
}

var (
	settingColumn = lazy.Regexp(`(?i)^(?:(?:model|hardware|stop)[.\[]|seed$)`)
	headerUnit    = lazy.Regexp(`^(.*?)\s*\((\pL+)\)$`)
)

// readObservations reads a table whose columns are config paths and metrics, as a
// sweep's runs.csv is. It returns the metrics that count.
func readObservations(path string, cfg *config.Config, wanted []string) ([]*observation, []string, error) {
	t, err := textfile.ReadTable(path)
	if err != nil {
		return nil, nil, err
	}
	at := slices.IndexFunc(t.Rows, func(row textfile.Row) bool { return slices.ContainsFunc(row.Cells, settingColumn().MatchString) })
	if at < 0 {
		return nil, nil, input.AtLine(path, 1, "no header names a config path, such as model.size; the columns are paths and metrics")
	}
	if len(t.Rows)-at > maxObservations {
		return nil, nil, input.AtLine(path, 0, "more than the limit of %d rows", maxObservations)
	}
	r := observationReader{Table: t, base: cfg, header: t.Rows[at], byLabel: map[string]*observation{}}
	if err := r.chooseMetrics(wanted); err != nil {
		return nil, nil, err
	}
	for _, row := range t.Rows[at+1:] {
		if err := r.add(row); err != nil {
			return nil, nil, err
		}
	}
	return r.observations, r.metrics, nil
}

type observationReader struct {
	*textfile.Table
	base         *config.Config
	header       textfile.Row
	names, units []string // by column
	metrics      []string
	observations []*observation
	byLabel      map[string]*observation
}

// chooseMetrics takes those asked for, or else the makespan, or else all.
func (r *observationReader) chooseMetrics(wanted []string) error {
	var offered []string
	for _, cell := range r.header.Cells {
		name, unit := cell, ""
		if match := headerUnit().FindStringSubmatch(cell); match != nil {
			name, unit = match[1], spelledOut(match[2])
		}
		if !settingColumn().MatchString(name) {
			name = strings.ToLower(name)
		}
		if name != "" && slices.Contains(r.names, name) {
			return r.Errorf(r.header, "two columns are named %s", input.Quote(name))
		}
		r.names, r.units = append(r.names, name), append(r.units, unit)
		if !settingColumn().MatchString(name) && !slices.Contains([]string{"", "replication", "status"}, name) {
			offered = append(offered, name)
		}
	}
	for _, name := range wanted {
		if !slices.Contains(offered, strings.ToLower(name)) {
			return r.Errorf(r.header, "no column holds the metric %s; %s", input.Quote(name), input.Choices(name, offered))
		}
		r.metrics = append(r.metrics, strings.ToLower(name))
	}
	switch {
	case offered == nil:
		return r.Errorf(r.header, "no column holds a metric, such as makespan")
	case wanted == nil && slices.Contains(offered, "makespan"):
		r.metrics = []string{"makespan"}
	case wanted == nil:
		r.metrics = offered
	}
	return nil
}

func (r *observationReader) add(row textfile.Row) error {
	if len(row.Cells) > len(r.names) {
		return r.Errorf(row, "%d cells, but the header has %d", len(row.Cells), len(r.names))
	}
	o := &observation{config: r.base, measured: map[string][]float64{}, line: row.Line}
	for column, name := range r.names {
		if settingColumn().MatchString(name) {
			if err := r.set(o, row, column); err != nil {
				return err
			}
		}
	}
	if earlier := r.byLabel[o.label]; earlier != nil {
		o = earlier
	}
	for _, name := range r.metrics {
		column := slices.Index(r.names, name)
		if row.Cell(column) == "" {
			continue
		}
		value, err := quantity(r.Table, row, column, r.units[column], units.Time, units.Bytes)
		if err == nil && value == 0 {
			err = r.Errorf(row, "%s is 0, which has no relative error; leave the cell empty", name)
		}
		if err != nil {
			return err
		}
		o.measured[name] = append(o.measured[name], value)
	}
	if r.byLabel[o.label] == nil && len(o.measured) > 0 {
		r.byLabel[o.label], r.observations = o, append(r.observations, o)
	}
	return nil
}

func (r *observationReader) set(o *observation, row textfile.Row, column int) error {
	text := row.Cell(column)
	if text == "" {
		return r.Errorf(row, "%s is empty", r.names[column])
	}
	if strings.Trim(text, "0123456789,.'+- \u00a0\u202f") == "" && strings.Trim(text, "0123456789") != "" {
		value, err := r.Number(row, column)
		if err != nil {
			return err
		}
		text = units.Format(value)
	}
	value, err := tree.ParseYAML(text+r.units[column], tree.Pos{File: fmt.Sprintf("%s:%d", r.File, row.Line), Line: tree.NoLines, Dir: r.folderOf(text)})
	if err == nil {
		o.config, err = o.config.WithNode(r.names[column], value)
	}
	o.label = strings.TrimSpace(o.label + " " + r.names[column] + "=" + text + r.units[column])
	return err
}

// folderOf is the folder from which a cell's file is named: the config's, unless only the table's has it.
func (r *observationReader) folderOf(cell string) string {
	name := strings.Trim(cell, `"'`)
	if call, args, isCall := tree.SplitCall(name); isCall && call == "trace" {
		name = args[0]
	}
	isIn := func(dir string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return err == nil
	}
	ofConfig := r.base.Root().Pos.Dir
	ofTable, err := filepath.Abs(filepath.Dir(r.File))
	if err == nil && !isIn(ofConfig) && isIn(ofTable) {
		return ofTable
	}
	return ofConfig
}

// metricOf finds a metric, or the makespan, in any letter case.
func metricOf(r *host.Result, name string) (float64, bool) {
	if name == "makespan" {
		return r.Makespan, true
	}
	var found []float64
	for own, value := range r.Metrics {
		if strings.EqualFold(own, name) {
			found = append(found, value)
		}
	}
	return append(found, 0)[0], len(found) == 1
}
