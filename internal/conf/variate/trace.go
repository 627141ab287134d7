package variate

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
)

const oneColumn = "a trace has one number on each line"

var (
	// spreadsheetError would otherwise pass for a comment.
	spreadsheetError = lazy.Regexp(`^#(?:N/A|NV|[A-Z/0]+[!?])$`)
	// failedValue is a first number gone wrong, which would otherwise pass for a header.
	failedValue = lazy.Regexp(`^(?i:[-+−.,]*\p{Nd}.*|[-+]?(?:nan|inf|infinity|∞)|n/?a|null|none|#.*|\S{1,8} ?\d+[.,]\d+)$`)
)

func readTrace(path string) (Dist, error) {
	text, err := textfile.Read(path, textfile.MaxDataBytes)
	if err != nil {
		return Dist{}, err
	}
	values, err := parseTrace(path, text)
	if err != nil {
		return Dist{}, err
	}
	known := &facts{low: slices.Min(values), high: slices.Max(values), values: values}
	known.mean, known.variance = stat.PopMeanVariance(values, nil)
	return Dist{family: trace, facts: known}, nil
}

// parseTrace reads one number to a line, below any title or header.
func parseTrace(path, text string) ([]float64, error) {
	table := textfile.NewTable(path, traceRows(text))
	var values []float64
	var header textfile.Row
	for _, row := range table.Rows {
		cell := row.Cells[0]
		value, err := table.Number(row, 0)
		switch {
		case err != nil && values == nil && !failedValue().MatchString(cell):
			header = row
		case values == nil && strings.Contains(header.Cell(0), ",") && strings.Contains(cell, ","):
			return nil, table.Errorf(header, "a comma in this header and in the line below suggests several columns; %s", oneColumn)
		case cell[0] == ',':
			return nil, table.Errorf(row, "%s may be a fraction or a second column; %s", input.Quote(cell), oneColumn)
		case len(row.Cells) > 1:
			return nil, table.Errorf(row, "%d columns; %s", len(row.Cells), oneColumn)
		case err != nil:
			return nil, err
		case value < 0:
			return nil, table.Errorf(row, "%s is negative", cell)
		case value > 1e100:
			return nil, table.Errorf(row, "%s is too large", cell)
		default:
			values = append(values, value)
		}
	}
	if values == nil {
		return nil, input.AtLine(path, 0, "the trace holds no number")
	}
	return values, nil
}

// traceRows drops comments, quotes and empty cells. No comma separates, since
// here it is a decimal mark.
func traceRows(text string) []textfile.Row {
	var rows []textfile.Row
	number := 0
	for line := range strings.Lines(text) {
		number++
		var cells []string
		for cell := range strings.FieldsFuncSeq(line, func(r rune) bool { return r == ';' || r == '\t' || r == '|' }) {
			cell = trimCell(cell)
			if cell != "" {
				cells = append(cells, cell)
			}
		}
		if len(cells) > 0 && (cells[0][0] != '#' || spreadsheetError().MatchString(cells[0])) {
			rows = append(rows, textfile.Row{Line: number, Cells: cells})
		}
	}
	return rows
}

// trimCell also drops the commas of empty columns to the right.
func trimCell(cell string) string {
	return strings.TrimLeft(strings.TrimRight(cell, " \n\",`"), " \"")
}
