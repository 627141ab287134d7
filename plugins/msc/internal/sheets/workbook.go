package sheets

import (
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/xuri/excelize/v2"

	"github.com/simsim-go/simsim/sdk"
)

const (
	maxUnzipped = 256 << 20
	maxCells    = 20_000_000
)

// isWorkbook goes by content: an xlsx file is a zip archive.
func isWorkbook(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var mark [4]byte
	_, err = io.ReadFull(file, mark[:])
	return err == nil && (string(mark[:]) == "PK\x03\x04" || string(mark[:]) == "\xd0\xcf\x11\xe0")
}

func (b *Book) readWorkbook(path string) error {
	workbook, err := excelize.OpenFile(path, excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped})
	if err != nil {
		return sdk.InvalidFile(path, 0, "cannot read it as xlsx (%v); save it as xlsx or CSV, with no password", err)
	}
	defer workbook.Close()
	found := false
	for _, name := range workbook.GetSheetList() {
		place := fmt.Sprintf("%s[%s]", path, name)
		rows, err := readRows(workbook, name)
		if err != nil {
			return sdk.InvalidFile(place, 0, "%v", err)
		}
		sheet := sdk.NewSheet(place, rows)
		known, err := b.add(sheet, name)
		if err != nil {
			return err
		}
		found = found || known
		if !known && len(sheet.Rows) > 0 {
			b.Warnings = append(b.Warnings, fmt.Sprintf("%s is not read: %s", place, expected))
		}
	}
	if !found {
		return sdk.InvalidFile(path, 0, "no sheet has a header: %s", expected)
	}
	return nil
}

// threeDecimals matches a number whose point, in text, might group thousands.
var threeDecimals = regexp.MustCompile(`^\d{1,3}\.\d{3}$`)

func readRows(workbook *excelize.File, sheet string) (rows []sdk.SheetRow, err error) {
	reader, err := workbook.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	for line, total := 1, 0; reader.Next(); line++ {
		cells, err := reader.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		total += len(cells) + 1
		if total > maxCells {
			return nil, fmt.Errorf("the sheet spans more than %d cells", maxCells)
		}
		for i, cell := range cells {
			if threeDecimals.MatchString(cell) {
				cells[i] += "0"
			}
		}
		rows = append(rows, sdk.SheetRow{Line: line, Cells: cells})
	}
	return rows, reader.Error()
}
