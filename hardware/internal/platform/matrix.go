package platform

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/simsim-go/simsim/hardware/internal/topology"
	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
)

const (
	bytesPerMegabit = 1e6 / 8
	extendedValues  = 4 // bandwidth; background load; round-trip time; service rate of the nodes
)

var (
	matrixRow      = lazy.Regexp(`^(?:([^\d\s;,.+-][^\s;,]*)[\s;,]+)?([-+.\d][-+.,;\deE\s]*)$`)
	aroundSemi     = lazy.Regexp(` *; *`)
	separatorsOnly = lazy.Regexp(`^[\s;,]*$`)
)

// readMatrix reads Flüs's routing table (figure 6-2): in row i and column j, the
// link from host i to host j. A simple cell is Mbit/s, and 0 is no link.
func readMatrix(file, text string, options Options) (*topology.Topology, error) {
	rows, labels, err := matrixRows(file, text)
	if err != nil {
		return nil, err
	}
	n := len(rows)
	graph := &topology.Graph{Routing: options.Routing}
	t := &topology.Topology{Router: graph}
	t.Hosts, err = matrixHosts(file, labels, options.Hosts)
	if err != nil {
		return nil, err
	}
	for i := range rows {
		rows[i].Cells = splitValues(rows[i].Cells[0], n)
	}
	table := textfile.NewTable(file, rows)
	width := 1
	if len(table.Rows[0].Cells) == extendedValues*n {
		width, t.Model = extendedValues, "tcp"
	}
	for from, row := range table.Rows {
		if len(row.Cells) != width*n {
			return nil, table.Errorf(row, "%d values, but a routing matrix of %d rows needs %d in each, or %d if all are extended", len(row.Cells), n, n, extendedValues*n)
		}
		for to := range n {
			link, linked, err := matrixLink(table, row, to*width, width)
			if err != nil {
				return nil, err
			}
			if linked && from != to {
				graph.Join(t, int32(from), int32(to), link)
			}
		}
	}
	return t, nil
}

// matrixRows returns each row as one cell, and its label if it has one. Titles and
// headers may stand above the first.
func matrixRows(file, text string) (rows []textfile.Row, labels []string, err error) {
	number := 0
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimSpace(strings.ReplaceAll(line, `"`, ""))
		match := matrixRow().FindStringSubmatch(line)
		switch {
		case separatorsOnly().MatchString(line), line[0] == '#':
		case match != nil && rows == nil && match[1] != "" && !strings.ContainsAny(strings.TrimRight(match[2], " \t;,"), " \t;,"):
			// A title such as "Table 6" looks like a labelled row of one value.
		case match != nil:
			rows, labels = append(rows, textfile.Row{Line: number, Cells: match[2:]}), append(labels, match[1])
		case rows != nil, unicode.IsDigit(rune(line[0])):
			return nil, nil, input.AtLine(file, number, "%s is not a row of numbers", input.Quote(line))
		}
	}
	if rows == nil {
		return nil, nil, input.AtLine(file, 1, "this is not a SimGrid platform, GraphML or a routing matrix")
	}
	return rows, labels, nil
}

// splitValues takes a comma for a decimal mark if the row then has a fitting length.
func splitValues(row string, n int) []string {
	row = aroundSemi().ReplaceAllString(strings.ReplaceAll(row, ", ", " "), ";")
	split := func(separators string) []string {
		return strings.FieldsFunc(row, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(separators, r) })
	}
	if values := split(";"); len(values) == n || len(values) == extendedValues*n || (len(values) > 1 && len(split(";,"))%n != 0) {
		return values
	}
	return split(";,")
}

func matrixHosts(file string, labels, names []string) ([]topology.Host, error) {
	if names != nil && len(names) != len(labels) {
		return nil, input.AtPath("hosts", "%d names for the %d rows of %s", len(names), len(labels), file)
	}
	if names == nil {
		names = labels
		if slices.Contains(labels, "") {
			for i := range names {
				names[i] = "n" + strconv.Itoa(i)
			}
		}
	}
	hosts := make([]topology.Host, len(names))
	for i, name := range names {
		hosts[i].Name = name
	}
	return hosts, nil
}

func matrixLink(table *textfile.Table, row textfile.Row, first, width int) (link topology.Link, linked bool, err error) {
	var values [extendedValues]float64
	for i := range width {
		values[i], err = table.Number(row, first+i)
		if err != nil {
			return link, false, err
		}
		if values[i] < 0 || (values[i] != 0 && (values[i] < 1e-100 || values[i] > 1e100)) {
			return link, false, table.Errorf(row, "value %d is %s; it must be 0, or from 1e-100 to 1e100", first+i+1, row.Cell(first+i))
		}
	}
	bandwidth, background, roundTrip, nodeRate := values[0], values[1], values[2], values[3]
	if background >= 1 {
		return link, false, table.Errorf(row, "value %d is a background load of %g; it must be a share below 1", first+2, background)
	}
	link = topology.NewLink(roundTrip/2, 1/(bandwidth*bytesPerMegabit))
	if width == extendedValues {
		link.RoundTrip = roundTrip
		link.Background = background
		link.NodeDelay = 0
		if nodeRate > 0 {
			link.NodeDelay = 1 / nodeRate
		}
	}
	return link, bandwidth > 0, nil
}
