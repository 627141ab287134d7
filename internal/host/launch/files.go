package launch

import (
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/textfile"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// readText and readSheet give an SDK in another language the readers that Go's has.
func readText(path string) (string, error) { return textfile.Read(path, textfile.MaxDataBytes) }

func readSheet(request wire.SheetRequest) ([]wire.SheetRow, error) {
	table, err := textfile.ReadTable(request.Path)
	if err != nil {
		return nil, err
	}
	columns, err := table.Header(request.Required, request.Optional...)
	if err != nil {
		return nil, err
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
	return rows, nil
}
