// Package sheets reads MINA's load, resource and traffic tables from CSV and
// xlsx files. It tells a table's kind by its columns.
package sheets

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/simsim-go/simsim/plugins/msc/internal/chart"
	"github.com/simsim-go/simsim/sdk"
	"github.com/simsim-go/simsim/sdk/dist"
)

// Book is the content of any number of tables.
type Book struct {
	Charts    []*chart.Chart
	Resources []Resource
	Traffic   []Traffic
	Warnings  []string
}

// Place is a row of a file.
type Place struct {
	chart.Source
	Line int
}

// Blame returns an error about the row.
func (p Place) Blame(format string, args ...any) error { return p.Errorf(p.Line, format, args...) }

// Resource is a row of a resource table. Zero fields are not given.
type Resource struct {
	Place
	Name, Discipline string
	Entities         []string
	Speed            float64
	Servers          int
	Classes          []Class
}

// Class is the mean Amount of work for a class's messages or, if that is nil, the
// Rate at which a server serves them.
type Class struct {
	Name         string
	Amount, Rate *float64
}

// Traffic is a row of a traffic table.
type Traffic struct {
	Place
	Chart    string
	Rate     float64
	Arrivals *dist.Dist
}

const (
	chartColumn = "chart|system function|msc|scenario"
	expected    = "a load table needs the columns from and to, a traffic table chart and rate, and a resource table resource"
)

var kinds = []struct {
	required, optional []string
	read               func(*Book, *table) error
}{
	{
		[]string{"from|sender", "to|receiver"},
		[]string{
			"message|name|message name|message/process name", chartColumn, "class|complexity class",
			"size|bytes|size (bytes)|message size|message size (bytes)", "service|service time|service (s)|service time (s)", "type", "last",
		},
		(*Book).readLoad,
	},
	{[]string{chartColumn, "rate|arrival rate|rate (1/s)|rate (1/sec)"}, []string{"arrivals|distribution"}, (*Book).readTraffic},
	{
		[]string{"resource|resource name|processor|cpu|cpu name"},
		[]string{"entities|entity|fentity|fe|fe name", "speed", "servers|number of servers|no of servers|cores", "discipline"},
		(*Book).readResources,
	},
}

// remarks are the columns that are known to carry no load.
var remarks = []string{"", "index", "no", "id", "protocol", "interface", "comment", "comments", "note", "notes", "description"}

// table is a sheet whose header has been found.
type table struct {
	*sdk.Sheet
	name    string
	columns []int
}

// Read adds the tables of a file.
func (b *Book) Read(path string) error {
	if isWorkbook(path) {
		return b.readWorkbook(path)
	}
	sheet, err := sdk.ReadSheet(path)
	if err != nil {
		return err
	}
	b.Warnings = append(b.Warnings, sheet.Warnings...)
	known, err := b.add(sheet, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	if !known {
		return sdk.InvalidFile(path, 0, "it has no header: %s", expected)
	}
	return err
}

func (b *Book) add(sheet *sdk.Sheet, name string) (known bool, err error) {
	for _, kind := range kinds {
		if !sheet.HasHeader(kind.required) {
			continue
		}
		t := &table{Sheet: sheet, name: name}
		t.columns, err = sheet.Header(kind.required, kind.optional...)
		if err != nil {
			return true, err
		}
		err = kind.read(b, t)
		for column, heading := range t.Heading.Cells {
			if !slices.Contains(t.columns, column) && !slices.Contains(remarks, letters(heading)) {
				b.Warnings = append(b.Warnings, t.Errorf(t.Heading, "the column %q is unknown, and not read", heading).Error())
			}
		}
		return true, err
	}
	return false, nil
}

// letters keeps a heading's letters and digits, in lower case.
func letters(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

func (t *table) place(row sdk.SheetRow) Place { return Place{chart.Source{File: t.File}, row.Line} }

// amount reads a number that is not negative, or nil from an empty cell.
func (t *table) amount(row sdk.SheetRow, column int) (*float64, error) {
	if row.Cell(column) == "" {
		return nil, nil
	}
	value, err := t.Number(row, column)
	if err == nil && value < 0 {
		err = t.Errorf(row, "%s must not be negative", t.Heading.Cell(column))
	}
	return &value, err
}
