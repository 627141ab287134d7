package sdk

import "github.com/simsim-go/simsim/internal/conf/textfile"

// ReadText returns a file of up to 256 MiB as UTF-8 with LF line ends, whether
// it was saved as UTF-8, UTF-16, UTF-32 or Windows-1252.
func ReadText(path string) (string, error) { return textfile.Read(path, textfile.MaxDataBytes) }

// TextFile is a file's Text, with Warnings for the user if its code page had to be guessed.
type TextFile = textfile.File

// ReadTextFile is ReadText with those warnings.
func ReadTextFile(path string) (TextFile, error) {
	return textfile.ReadFile(path, textfile.MaxDataBytes)
}

// Sheet is the non-empty Rows of a table in a File. Header finds its columns
// below any title, Number reads a cell with a decimal point or comma, and Errorf
// blames a row.
type Sheet = textfile.Table

// SheetRow is the Line and Cells of one row.
type SheetRow = textfile.Row

// ReadSheet reads a file separated by commas, semicolons, tabs or bars, in any
// encoding that ReadText takes.
func ReadSheet(path string) (*Sheet, error) { return textfile.ReadTable(path) }

// NewSheet tidies rows that came from elsewhere, such as a spreadsheet.
func NewSheet(file string, rows []SheetRow) *Sheet { return textfile.NewTable(file, rows) }

// ReadTextInParts is ReadText for a file of any size. It calls each with whole
// lines, a few megabytes at a time, and the number of the first of them.
func ReadTextInParts(path string, each func(text string, firstLine int) error) error {
	return textfile.ReadInParts(path, each)
}

// ReadSheetInParts is ReadSheet for a file of any size. It calls each with one
// Sheet, whose Rows are first the head of the file and then each later part. Call
// Header the first time.
func ReadSheetInParts(path string, each func(*Sheet) error) error {
	return textfile.ReadTableInParts(path, each)
}
