package batch

import (
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/simsim-go/simsim/internal/base/outdir"
	"github.com/simsim-go/simsim/internal/batch/grid"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// number is a cell that reads back exactly, and is empty for NaN.
func number(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return units.Format(x)
}

func estimateCells(e Estimate) []string {
	return []string{number(e.Mean), number(e.Low), number(e.High), strconv.Itoa(e.N)}
}

var estimateColumns = []string{"mean", "ci_low", "ci_high", "n"}

var leftOutColumns = []string{"left_out", "why"}

func leftOutCells(l LeftOut) []string { return []string{strconv.Itoa(l.Count()), l.Why()} }

// distinct renames a column that an earlier one's name would hide.
func distinct(columns []string) []string {
	taken := map[string]bool{}
	for i := range columns {
		for taken[columns[i]] {
			columns[i] += "_"
		}
		taken[columns[i]] = true
	}
	return columns
}

// orderedGroup keeps columns in their order, which parquet.Group would sort by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

// writeParquet writes cells as the types given. An empty cell is null.
func writeParquet(path string, header []string, types []parquet.Node, rows iter.Seq[[]string]) error {
	group := orderedGroup{Group: parquet.Group{}}
	kinds := make([]parquet.Kind, len(header))
	for i, name := range header {
		kinds[i] = types[i].Type().Kind()
		group.Group[name] = parquet.Optional(types[i])
		group.fields = append(group.fields, parquet.Group{name: group.Group[name]}.Fields()...)
	}
	return outdir.Replace(path, func(w io.Writer) error {
		const rowsInMemory, pageMemory = 50_000, 16 << 20
		pageBytes := min(32<<10, max(pageMemory/len(header), 256))
		writer := parquet.NewWriter(w, parquet.NewSchema("runs", group), parquet.Compression(&parquet.Snappy),
			parquet.MaxRowsPerRowGroup(rowsInMemory), parquet.PageBufferSize(pageBytes))
		values := make(parquet.Row, len(header))
		for row := range rows {
			for i, cell := range row {
				values[i] = parquet.NullValue().Level(0, 0, i)
				if cell != "" && (cell != grid.NullCell || kinds[i] == parquet.ByteArray) {
					values[i] = parquetValue(cell, kinds[i]).Level(0, 1, i)
				}
			}
			if _, err := writer.WriteRows([]parquet.Row{values}); err != nil {
				return err
			}
		}
		return writer.Close()
	})
}

// parquetValue trusts that a cell is of its column's kind.
func parquetValue(cell string, kind parquet.Kind) parquet.Value {
	switch kind {
	case parquet.Double:
		x, _ := strconv.ParseFloat(cell, 64)
		return parquet.DoubleValue(x)
	case parquet.Int64:
		if whole, err := strconv.ParseUint(cell, 10, 64); err == nil {
			return parquet.Int64Value(int64(whole))
		}
		x, _ := strconv.ParseFloat(cell, 64)
		return parquet.Int64Value(int64(x))
	case parquet.Boolean:
		return parquet.BooleanValue(slices.Contains([]string{"true", "yes", "on"}, strings.ToLower(strings.TrimSpace(cell))))
	}
	return parquet.ByteArrayValue([]byte(cell))
}

func (r *Results) axisTypes() (types []parquet.Node) {
	for _, axis := range r.Axes {
		for c := range axis.Columns {
			types = append(types, parquetType(axis.Type(c)))
		}
	}
	return types
}

func parquetType(t grid.ColumnType) parquet.Node {
	switch t {
	case grid.Number:
		return parquet.Leaf(parquet.DoubleType)
	case grid.Integer:
		return parquet.Int(64)
	case grid.Unsigned:
		return parquet.Uint(64)
	case grid.Boolean:
		return parquet.Leaf(parquet.BooleanType)
	}
	return parquet.String()
}
