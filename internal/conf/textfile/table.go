package textfile

import (
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// Table is the non-empty rows of a delimited file, with trimmed cells.
type Table struct {
	File string
	Rows []Row
	// Heading and the Title above it are set by Header.
	Heading Row
	Title   []Row
	// Warnings say what had to be assumed to decode the file.
	Warnings []string
	// mark is the decimal mark that the file proves somewhere, or 0.
	mark byte
	// mixed says that it proves both, and commas that they separate its cells.
	mixed, commas bool
	// guessedPoint says that an earlier part of the file had a number such as 1.234, and no proof.
	guessedPoint bool
}

// Row is one row of a Table, without its trailing empty cells.
type Row struct {
	Line  int
	Cells []string
}

// Cell returns "" for a column that the row lacks, a negative one included.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// ReadTable reads a file separated by commas, semicolons, tabs or bars.
func ReadTable(path string) (*Table, error) {
	file, err := ReadFile(path, MaxDataBytes)
	if err != nil {
		return nil, err
	}
	table, err := ParseTable(path, file.Text, 0)
	if err != nil {
		return nil, err
	}
	table.Warnings = file.Warnings
	return table, nil
}

// ParseTable splits text at separator, or at the one it finds if that is 0.
// Lines that start with # are comments.
func ParseTable(name, text string, separator rune) (*Table, error) {
	if declared := separatorLine().FindStringSubmatch(text); declared != nil {
		text, separator = text[len(declared[0])-1:], rune(declared[1][0])
	}
	if separator == 0 {
		separator = findSeparator(text)
	}
	var rows []Row
	for s := (splitter{text: text, line: 1, separator: string(separator)}); s.text != ""; {
		row, closed := s.row()
		if !closed {
			return nil, input.AtLine(name, row.Line, "a quote is never closed, or text follows it in its cell")
		}
		rows = append(rows, row)
	}
	table := NewTable(name, rows)
	table.commas = separator == ','
	return table, nil
}

// NewTable tidies rows that came from elsewhere, such as a spreadsheet.
func NewTable(name string, rows []Row) *Table {
	table := &Table{File: name, Rows: rows[:0]}
	var points, commas bool
	for _, row := range rows {
		used := 0
		for i, cell := range row.Cells {
			cell = strings.TrimSpace(cell)
			if cell != "" {
				used = i + 1
			}
			row.Cells[i] = cell
			points = points || provesMark(cell, '.')
			commas = commas || provesMark(cell, ',')
		}
		if used > 0 {
			table.Rows = append(table.Rows, Row{row.Line, slices.Clip(row.Cells)[:used]})
		}
	}
	switch {
	case points && !commas:
		table.mark = '.'
	case commas && !points:
		table.mark = ','
	}
	table.mixed = points && commas
	return table
}

var (
	separatorLine = lazy.Regexp(`^(?i)"?sep=([,;|\t])"?\n`)
	// thousands matches 1,234 and 1.234, whose mark may group or divide.
	thousands = lazy.Regexp(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped   = lazy.Regexp(`^[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.\d+)?|(?:\.\d{3})+(?:,\d+)?|(?:[ '\x{a0}\x{202f}]\d{3})+(?:[.,]\d+)?)$`)
)

func provesMark(cell string, mark byte) bool {
	if !strings.ContainsAny(cell, ".,") || strings.IndexAny(cell, "+-0123456789.,") != 0 || (len(cell) <= 8 && thousands().MatchString(cell)) {
		return false
	}
	if marks := strings.Count(cell, ".") + strings.Count(cell, ","); marks > 1 { // the first groups, so the other divides
		return cell[strings.IndexAny(cell, ".,")] != mark && grouped().MatchString(cell) && !isAddress(cell)
	}
	_, err := strconv.ParseFloat(strings.Replace(cell, string(mark), ".", 1), 64)
	return err == nil && strings.IndexByte(cell, mark) >= 0
}

// isAddress tells 192.168.100.200 from a number.
func isAddress(cell string) bool {
	_, err := netip.ParseAddr(cell)
	return err == nil
}

// searched is how many rows may come before a header's end.
const searched = 50

// HasHeader reports whether Header would find these columns.
func (t *Table) HasHeader(required []string) bool {
	return slices.ContainsFunc(t.Rows[:min(len(t.Rows), searched)], func(row Row) bool { return hasColumns(row, required) })
}

// Header finds the first row that names every required column, drops it and any
// title above it, and returns where each column stands: the required ones, then
// the optional ones, -1 if absent. A name may list synonyms ("size|bytes").
// Letter case, spaces and punctuation do not matter.
func (t *Table) Header(required []string, optional ...string) ([]int, error) {
	names := slices.Concat(required, optional)
	closest, lacking := Row{}, required
	for at, row := range t.Rows[:min(len(t.Rows), searched)] {
		columns := make([]int, len(names))
		var missing []string
		for i, name := range names {
			matches := findColumns(row, name)
			if len(matches) > 1 {
				return nil, t.Errorf(row, "columns %d and %d both stand for %q", matches[0]+1, matches[1]+1, name)
			}
			columns[i] = append(matches, -1)[0]
			if columns[i] < 0 && i < len(required) {
				missing = append(missing, name)
			}
		}
		if missing == nil && !t.isTitle(at, required) {
			t.Title, t.Heading = t.Rows[:at:at], row
			t.Rows = slices.DeleteFunc(t.Rows[at+1:], func(r Row) bool { return slices.Equal(r.Cells, row.Cells) })
			return columns, t.checkWidths()
		}
		if missing != nil && len(missing) < len(lacking) {
			closest, lacking = row, missing
		}
	}
	return nil, t.Errorf(closest, "the header lacks these columns: %s", strings.Join(lacking, ", "))
}

// isTitle reports whether a row of one cell has a wider header below it.
func (t *Table) isTitle(at int, required []string) bool {
	return len(t.Rows[at].Cells) == 1 && slices.ContainsFunc(t.Rows[at:min(len(t.Rows), searched)], func(row Row) bool {
		return len(row.Cells) > 1 && hasColumns(row, required)
	})
}

// checkWidths catches a decimal comma that has split its cell. A row's capacity
// includes its trailing empty cells.
func (t *Table) checkWidths() error {
	for _, row := range t.Rows {
		if width := cap(t.Heading.Cells); t.commas && len(row.Cells) > width {
			return t.Errorf(row, "this row has %d cells, and the header only %d; quote a cell that holds a comma", len(row.Cells), width)
		}
	}
	return nil
}

func hasColumns(row Row, names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return findColumns(row, name) == nil })
}

func findColumns(row Row, name string) []int {
	synonyms := strings.Split(name, "|")
	var matches []int
	for column, cell := range row.Cells {
		if slices.ContainsFunc(synonyms, func(s string) bool { return fold(s) == fold(cell) }) {
			matches = append(matches, column)
		}
	}
	return matches
}

func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Number reads a finite number with a decimal point or comma. It refuses 1,234
// unless other cells show which the comma is.
func (t *Table) Number(row Row, column int) (float64, error) {
	cell := row.Cell(column)
	text := strings.Replace(cell, "−", "-", 1)
	if t.mixed && strings.Contains(text, ".") && thousands().MatchString(text) {
		return 0, t.Errorf(row, "the point in %q may mark decimals or thousands, since the file has both decimal points and commas", cell)
	}
	if strings.ContainsAny(text, ", '\u00a0\u202f") || t.mark == ',' || strings.Count(text, ".") > 1 {
		if t.mark == 0 && strings.Contains(text, ",") && thousands().MatchString(text) {
			return 0, t.Errorf(row, "the comma in %q may mark decimals or thousands; write it with a decimal point or none", cell)
		}
		text = t.plain(text)
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) || strings.ContainsAny(text, "xX_") {
		return 0, t.Errorf(row, "column %d: %s is not a finite number", column+1, input.Quote(cell))
	}
	return value, nil
}

// plain drops the thousands marks of a number and makes its decimal mark a point.
func (t *Table) plain(text string) string {
	if grouped().MatchString(text) {
		group := []rune(strings.TrimLeft(text, "+-0123456789"))[0]
		if !thousands().MatchString(text) || group != rune(t.mark) {
			text = strings.ReplaceAll(text, string(group), "")
		}
	}
	return strings.Replace(text, ",", ".", 1)
}

// Errorf blames a row.
func (t *Table) Errorf(row Row, format string, args ...any) error {
	return input.AtLine(t.File, row.Line, format, args...)
}
