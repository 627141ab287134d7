package launch

import (
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// readText and readSheet give an SDK in another language the readers that Go's has.
func readText(path string) (wire.Text, error) {
	file, err := textfile.ReadFile(path, textfile.MaxDataBytes)
	return wire.Text{Text: file.Text, Warnings: file.Warnings}, err
}

func readSheet(request wire.SheetRequest) (wire.Sheet, error) {
	file, err := textfile.ReadFile(request.Path, textfile.MaxDataBytes)
	if err != nil {
		return wire.Sheet{}, err
	}
	table, err := textfile.ParseTable(request.Path, file.Text, 0)
	if err != nil {
		return wire.Sheet{}, err
	}
	columns, err := table.Header(request.Required, request.Optional...)
	if err != nil {
		return wire.Sheet{}, err
	}
	rows := make([]wire.SheetRow, len(table.Rows))
	for i, row := range table.Rows {
		rows[i].Line = row.Line
		for _, column := range columns {
			cell := wire.SheetCell{Text: row.Cell(column)}
			cell.Number, err = table.Number(row, column)
			if err != nil {
				cell.Problem = input.Under("", err).Message
			}
			rows[i].Cells = append(rows[i].Cells, cell)
		}
	}
	return wire.Sheet{Rows: rows, Warnings: file.Warnings}, nil
}
