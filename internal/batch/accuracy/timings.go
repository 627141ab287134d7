package accuracy

import (
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/textfile"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/live"
)

var (
	sizeColumn = lazy.Regexp(`(?i)^(?:(?:message|msg)[ _]?)?(?:size|bytes|length)[\s_(\[]*([^\s)\]]*)[)\]]?$`)
	timeColumn = lazy.Regexp(`(?i)^(?:time|latency|seconds|duration)[\s_(\[]*([^\s)\]]*)[)\]]?$`)
)

// ReadNetwork fits the output of osu_latency, or a table of sizes and one-way times.
func ReadNetwork(path string) (*Network, error) {
	file, err := textfile.ReadFile(path, textfile.MaxDataBytes)
	if err != nil {
		return nil, err
	}
	costs, warnings, err := parseTimings(path, file.Text)
	if err != nil {
		return nil, err
	}
	network, err := FitNetwork(path, costs)
	if err != nil {
		return nil, err
	}
	network.Warnings = slices.Concat(file.Warnings, warnings)
	return network, nil
}

// timings is a table with its two columns, and the units that their headers give.
type timings struct {
	*textfile.Table
	size, time         int
	sizeUnit, timeUnit string
}

func parseTimings(path, text string) (costs []live.Cost, warnings []string, err error) {
	if osuMark().MatchString(text) {
		return readOSU(path, text)
	}
	t, err := tabulated(path, text)
	if err != nil {
		return nil, nil, err
	}
	costs, err = t.costs()
	return costs, nil, err
}

func (t timings) costs() ([]live.Cost, error) {
	var costs []live.Cost
	for _, row := range t.Rows {
		size, err := quantity(t.Table, row, t.size, t.sizeUnit, units.Bytes)
		if err != nil {
			return nil, err
		}
		time, err := quantity(t.Table, row, t.time, t.timeUnit, units.Time)
		if err != nil {
			return nil, err
		}
		if size < 0 || time <= 0 {
			return nil, t.Errorf(row, "a size must not be negative, and a time must be above 0")
		}
		costs = append(costs, live.Cost{Size: size, Time: time})
	}
	return costs, nil
}

var trailingUnit = lazy.Regexp(`^(.*\d)\s*(\pL+)$`)

// quantity reads a cell in its own unit, or else in its header's.
func quantity(t *textfile.Table, row textfile.Row, column int, unit string, dimensions ...string) (float64, error) {
	if match := trailingUnit().FindStringSubmatch(row.Cell(column)); match != nil {
		row.Cells, unit = append([]string{}, row.Cells...), match[2]
		row.Cells[column] = match[1]
	}
	value, err := t.Number(row, column)
	if err != nil {
		return 0, err
	}
	value, err = units.Parse(units.Format(value)+" "+unit, dimensions...)
	if err != nil {
		return 0, t.Errorf(row, "column %d: %v", column+1, err)
	}
	return value, nil
}

// tabulated finds the columns by their headers, or takes a table of just two
// columns as bytes and seconds.
func tabulated(path, text string) (t timings, err error) {
	t.Table, err = textfile.ParseTable(path, text, 0)
	if err != nil {
		return t, err
	}
	for at, row := range t.Rows {
		sizes, times := 0, 0
		for column, cell := range row.Cells {
			if match := sizeColumn().FindStringSubmatch(cell); match != nil {
				t.size, t.sizeUnit, sizes = column, spelledOut(match[1]), sizes+1
			} else if match := timeColumn().FindStringSubmatch(cell); match != nil {
				t.time, t.timeUnit, times = column, spelledOut(match[1]), times+1
			}
		}
		if sizes > 0 && times > 0 {
			t.Rows = t.Rows[at+1:]
			if sizes+times > 2 {
				return t, t.Errorf(row, "more than one column holds sizes, or times")
			}
			return t, nil
		}
	}
	for _, row := range t.Rows {
		if _, err := quantity(t.Table, row, 0, "", units.Bytes); err != nil || len(row.Cells) != 2 {
			return t, t.Errorf(row, `no header names a size and a time, such as "size,time (us)"`)
		}
	}
	return timings{Table: t.Table, time: 1}, nil
}

func spelledOut(unit string) string {
	known := map[string]string{"seconds": "s", "usec": "us", "microseconds": "us", "milliseconds": "ms", "nanoseconds": "ns", "bytes": "B", "byte": "B"}
	if short, ok := known[strings.ToLower(unit)]; ok {
		return short
	}
	return unit
}
