package accuracy

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/sim/live"
)

// rankPrefix is what srun --label and mpirun --tag-output put before each line.
const rankPrefix = `[ \t]*(?:\d+:[ \t]|\[\d+(?:,\d+)?\](?:<std(?:out|err)>:)?)?[ \t]*`

var (
	osuMark    = lazy.Regexp(`(?im)^` + rankPrefix + `#[ \t]*(?:size[ \t]|(?:OSU|OMB)[ \t].*\btest\b)`)
	osuPrefix  = lazy.Regexp(`^` + rankPrefix)
	osuTitle   = lazy.Regexp(`(?i)^#\s*((?:OSU|OMB)\s.*\btest)\b`)
	osuHeader  = lazy.Regexp(`(?i)^#\s*size\s`)
	osuLatency = lazy.Regexp(`(?i)^#\s*size\s+(avg\s+)?latency\s*\((\S+?)\)`)
	// osuPingPong is the title of a test between one pair of processes. Every other
	// test has a word more: a collective's name, Multi, MPI_Put and so on.
	osuPingPong = lazy.Regexp(`(?i)^(?:OSU|OMB)\s+(?:Python\s+)?(?:MPI|NCCL|XCCL|RCCL)(?:-\w+)?\s+(?:Persistent\s+)?Latency\s+(?:Persistent\s+)?Test$`)
	osuOnDevice = lazy.Regexp(`(?i)^#.*buffer on (?:device|managed)`)
	// osuRow starts with a size. A launcher's lines may start with digits too.
	osuRow = lazy.Regexp(`^\d+\s+(?:\S+$|[\d.,]+\s)`)
)

// osuTable is the output of one test of the OSU micro-benchmarks.
type osuTable struct {
	title string
	line  int
	// unit is that of its latencies, or empty if it gives none.
	unit                       string
	headed, averaged, onDevice bool
	rows                       []textfile.Row
	// interrupted says that a comment has followed its rows, and ended that another program's table has.
	interrupted, ended bool
}

// add takes a row, unless it belongs to a table of another program, such as IMB. That
// has a heading of its own, and then other columns or sizes that start again.
func (t *osuTable) add(row textfile.Row) {
	if t.interrupted {
		last := t.rows[len(t.rows)-1]
		before, _ := strconv.ParseFloat(last.Cell(0), 64) // osuRow has matched digits
		size, _ := strconv.ParseFloat(row.Cell(0), 64)
		t.ended = t.ended || size <= before || len(row.Cells) != len(last.Cells)
	}
	if !t.ended {
		t.rows = append(t.rows, row)
	}
}

func (t *osuTable) isPingPong() bool {
	return t.unit != "" && (t.title == "" || osuPingPong().MatchString(t.title))
}

// osuTables splits a job's log, in which lines of the launcher may come anywhere.
func osuTables(text string) (tables []*osuTable) {
	table := &osuTable{headed: true}
	number := 0
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimSpace(line[len(osuPrefix().FindString(line)):])
		title := osuTitle().FindStringSubmatch(line)
		isHeader := osuHeader().MatchString(line)
		switch {
		case title != nil:
			table = &osuTable{title: title[1], line: number}
			tables = append(tables, table)
		case isHeader && table.headed: // one more of the same test, as for each datatype
			table = &osuTable{title: table.title, line: number, onDevice: table.onDevice}
			tables = append(tables, table)
		case osuOnDevice().MatchString(line):
			table.onDevice = true
		case strings.HasPrefix(line, "#"):
			table.interrupted = len(table.rows) > 0
		case table.unit != "" && osuRow().MatchString(line):
			table.add(textfile.Row{Line: number, Cells: strings.Fields(line)})
		}
		table.headed = table.headed || isHeader
		if latency := osuLatency().FindStringSubmatch(line); latency != nil {
			table.averaged, table.unit = latency[1] != "", latency[2]
		}
	}
	return tables
}

// readOSU returns the times of a log's osu_latency tables.
func readOSU(path, text string) (costs []live.Cost, warnings []string, err error) {
	all := osuTables(text)
	tables := slices.DeleteFunc(slices.Clone(all), func(t *osuTable) bool { return !t.isPingPong() })
	if len(tables) == 0 {
		return nil, nil, noPingPong(path, all)
	}
	warn := func(t *osuTable, format string, args ...any) {
		warnings = append(warnings, input.AtLine(path, t.line, format, args...).Error())
	}
	onHosts := slices.DeleteFunc(slices.Clone(tables), func(t *osuTable) bool { return t.onDevice })
	if len(onHosts) > 0 && len(onHosts) < len(tables) {
		warn(onHosts[0], "only the tables with buffers on the host are read, and %d with buffers on a device are left out", len(tables)-len(onHosts))
		tables = onHosts
	}
	if tables[0].title == "" && tables[0].averaged {
		warn(tables[0], "this table has no title, and is taken as osu_latency's; a collective's would give a wrong link")
	}
	for _, table := range tables {
		more, err := timings{Table: textfile.NewTable(path, table.rows), time: 1, timeUnit: table.unit}.costs()
		if err != nil {
			return nil, nil, err
		}
		costs = append(costs, more...)
	}
	if len(costs) == 0 {
		return nil, nil, input.AtLine(path, tables[0].line, "this table of osu_latency has no rows; did the job fail?")
	}
	if len(tables) > 1 {
		var spread string
		costs, spread = medians(costs)
		warn(tables[0], "the fit is to the median of %d osu_latency tables; %s", len(tables), spread)
	}
	return costs, warnings, nil
}

func noPingPong(path string, tables []*osuTable) error {
	if len(tables) == 0 {
		return input.AtLine(path, 0, "it holds no table of osu_latency")
	}
	table := tables[max(slices.IndexFunc(tables, func(t *osuTable) bool { return t.unit != "" }), 0)]
	if table.unit == "" {
		return input.AtLine(path, table.line, "%s gives no latency by size; use osu_latency", cmp.Or(table.title, "this OSU test"))
	}
	return input.AtLine(path, table.line, "%s times a collective or another pattern, not one message on one link; use osu_latency", table.title)
}

// medians gives one time for each size, and says how those of the least size spread.
func medians(costs []live.Cost) (merged []live.Cost, spread string) {
	bySize := map[float64][]float64{}
	for _, c := range costs {
		bySize[c.Size] = append(bySize[c.Size], c.Time)
	}
	for _, size := range slices.Sorted(maps.Keys(bySize)) {
		times := slices.Sorted(slices.Values(bySize[size]))
		last := len(times) - 1
		if merged == nil {
			spread = fmt.Sprintf("for %g bytes they range from %s to %s µs", size, units.Round(1e6*times[0]), units.Round(1e6*times[last]))
		}
		merged = append(merged, live.Cost{Size: size, Time: (times[last/2] + times[(last+1)/2]) / 2})
	}
	return merged, spread
}
