package outdir

import (
	"encoding/csv"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"
)

// Inert keeps a spreadsheet from taking text for a formula.
func Inert(cell string) string {
	if start := strings.TrimLeft(cell, " \t\r\n"); start == "" || !strings.ContainsAny(start[:1], "=+-@") {
		return cell
	}
	if x, err := strconv.ParseFloat(cell, 64); err == nil && !math.IsInf(x, 0) {
		return cell
	}
	return "'" + cell
}

// WriteCSV replaces a file with a table of inert cells.
func WriteCSV(path string, header []string, rows iter.Seq[[]string]) error {
	return Replace(path, func(w io.Writer) error {
		table := csv.NewWriter(w)
		var safe []string
		write := func(row []string) bool {
			safe = safe[:0]
			for _, cell := range row {
				safe = append(safe, Inert(cell))
			}
			return table.Write(safe) == nil
		}
		write(header)
		rows(write)
		table.Flush()
		return table.Error()
	})
}
