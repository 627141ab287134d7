package grid

import (
	"slices"
	"strconv"

	"github.com/simsim-go/simsim/internal/conf/schema"
)

// ColumnType is what a column of an axis holds, in a table that has types.
type ColumnType string

// The types. Unsigned is for seeds, which use all 64 bits.
const (
	Text     ColumnType = "text"
	Number   ColumnType = "number"
	Integer  ColumnType = "integer"
	Unsigned ColumnType = "unsigned"
	Boolean  ColumnType = "boolean"
)

// NullCell is the cell of a value that leaves its key unset.
const NullCell = "null"

func columnType(path string, target *schema.Schema, axis Axis, column int) ColumnType {
	switch {
	case canonical(path) == "seed":
		return Unsigned
	case target.Type == schema.Integer:
		if slices.ContainsFunc(axis.Values, func(v Value) bool { return beyondInt64(v.Cells[column]) }) {
			return Unsigned
		}
		return Integer
	case target.Type == schema.Number:
		return Number
	case target.Type == schema.Boolean:
		return Boolean
	case (target.Type == schema.Distribution || target.Type == schema.Raw) && axis.holdsNumbers(column):
		return Number // these take a number or something else
	}
	return Text
}

func beyondInt64(cell string) bool {
	whole, err := strconv.ParseUint(cell, 10, 64)
	return err == nil && whole >= 1<<63
}

func (a Axis) holdsNumbers(column int) bool {
	return !slices.ContainsFunc(a.Values, func(v Value) bool {
		_, err := strconv.ParseFloat(v.Cells[column], 64)
		return err != nil
	})
}

// Type is that of a column. The first release stored no types, but it did mark an
// axis whose key takes numbers.
func (a Axis) Type(column int) ColumnType {
	switch {
	case len(a.Types) == len(a.Columns):
		return a.Types[column]
	case !a.holdsNumbers(column) || (!a.Numeric && len(a.Columns) == 1):
		return Text
	case canonical(a.Columns[column]) == "seed":
		return Unsigned
	}
	return Number
}
