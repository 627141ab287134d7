package sdk

import "github.com/simsim-go/simsim/internal/conf/textfile"

// ReadText returns a file of up to 256 MiB as UTF-8 with LF line ends, whether
// it was saved as UTF-8, UTF-16, UTF-32 or Windows-1252.
func ReadText(path string) (string, error) { return textfile.Read(path, textfile.MaxDataBytes) }

// TextFile is a file's Text, with Warnings for the user if its code page had to be guessed.
//
// Its definition, and those that it names:
//
//	type textfile.File struct {
//		Text string
//		Warnings []string
//	}
type TextFile = textfile.File

// ReadTextFile is ReadText with those warnings.
func ReadTextFile(path string) (TextFile, error) {
	return textfile.ReadFile(path, textfile.MaxDataBytes)
}

// Sheet is the non-empty Rows of a table in a File. Header finds its columns
// below any title, Number reads a cell with a decimal point or comma, and Errorf
// blames a row.
//
// Its definition, and those that it names:
//
//	type textfile.Table struct {
//		File string
//		Rows []textfile.Row
//		// Heading and the Title above it are set by Header.
//		Heading textfile.Row
//		Title []textfile.Row
//		// Warnings say what had to be assumed to decode the file.
//		Warnings []string
//	}
//	// HasHeader reports whether Header would find these columns.
//	func (Table) HasHeader(required []string) bool
//	// Header finds the first row that names every required column, drops it and any
//	// title above it, and returns where each column stands: the required ones, then
//	// the optional ones, -1 if absent. A name may list synonyms ("size|bytes").
//	// Letter case, spaces and punctuation do not matter.
//	func (Table) Header(required []string, optional ...string) ([]int, error)
//	// Number reads a finite number with a decimal point or comma. It refuses 1,234
//	// unless other cells show which the comma is.
//	func (Table) Number(row textfile.Row, column int) (float64, error)
//	// Errorf blames a row.
//	func (Table) Errorf(row textfile.Row, format string, args ...any) error
type Sheet = textfile.Table

// SheetRow is the Line and Cells of one row.
//
// Its definition, and those that it names:
//
//	type textfile.Row struct {
//		Line int
//		Cells []string
//	}
//	// Cell returns "" for a column that the row lacks, a negative one included.
//	func (Row) Cell(column int) string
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
