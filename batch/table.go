package batch

import (
	"io"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/simsim-go/simsim/internal/base/outdir"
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

// writeParquet writes cells as the types given: Double, Uint(64) or String. An empty cell is null.
func writeParquet(path string, header []string, types []parquet.Node, rows iter.Seq[[]string]) error {
	group := orderedGroup{Group: parquet.Group{}}
	for i, name := range header {
		group.Group[name] = parquet.Optional(types[i])
		group.fields = append(group.fields, parquet.Group{name: group.Group[name]}.Fields()...)
	}
	return outdir.Replace(path, func(w io.Writer) error {
		const rowsInMemory = 50_000
		writer := parquet.NewWriter(w, parquet.NewSchema("runs", group), parquet.Compression(&parquet.Snappy),
			parquet.MaxRowsPerRowGroup(rowsInMemory), parquet.PageBufferSize(32<<10))
		values := make(parquet.Row, len(header))
		for row := range rows {
			for i, cell := range row {
				if values[i] = parquet.NullValue().Level(0, 0, i); cell != "" {
					values[i] = parquetValue(cell, types[i].Type().Kind()).Level(0, 1, i)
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
		whole, _ := strconv.ParseUint(cell, 10, 64)
		return parquet.Int64Value(int64(whole))
	}
	return parquet.ByteArrayValue([]byte(cell))
}

// axisTypes is Double for each column of the axes that holds only numbers.
func (r *Results) axisTypes() (types []parquet.Node) {
	for _, axis := range r.Axes {
		for c := range axis.Columns {
			kind := parquet.Leaf(parquet.DoubleType)
			for _, value := range axis.Values {
				if _, err := strconv.ParseFloat(value.Cells[c], 64); err != nil {
					kind = parquet.String()
				}
			}
			types = append(types, kind)
		}
	}
	return slices.Clip(types)
}
