package textfile

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// readPairs gives a table's names and sizes as text.
func readPairs(text string) (string, error) {
	table, err := ParseTable("f", text, 0)
	if err != nil {
		return "", err
	}
	columns, err := table.Header([]string{"name", "size|bytes"}, "note")
	if err != nil {
		return "", err
	}
	var pairs []string
	for _, row := range table.Rows {
		size, err := table.Number(row, columns[1])
		if err != nil {
			return "", err
		}
		pairs = append(pairs, fmt.Sprint(row.Cell(columns[0]), "=", size))
	}
	return strings.Join(pairs, " "), nil
}

var sameTables = map[string]string{
	"clean":                       "name,size\na,1.5\nb,2000\n",
	"semicolons":                  "name;size\na;1,5\nb;2.000",
	"tabs":                        "note\tname\tsize\n\ta\t1,5\n\tb\t2 000",
	"bars":                        "name | size\na | 1.5\nb | 2e3",
	"a declared separator":        "sep=;\nname;size\na;1.5\nb;2,000",
	"quotes":                      "\"name\", \"size\"\n\"a\" ,\"1,5\"\nb,\"2.000,0\"",
	"a title and empty rows":      "Sizes; \"all\" of them\n,\n\nName,Size\n,,\na,1.5,,\n\nb,2000",
	"a title over semicolons":     "Sizes\nof things\nas of May, 2005\nin bytes\nname;size\na;1,5\nb;2000",
	"other case, order, synonyms": " BYTES , Name \n1.5,a\n2000,b",
	"comments, a repeated header": "# a;b\nname,size\na,1.5\nname,size\n# c\nb,2000",
	"a first column called #":     "#,name,size\n1,a,1.5\n2,b,2000",
	"a separator within quotes":   "name,size,note\na,1.5,\"x;y\"\nb,2000,\"x;y;z\"",
	"another in unquoted cells":   "name,size,note\na,1.5,x|y\nb,2000,x|y",
	"an inch mark":                "name,size,note\na,1.5,3\" disk\nb,2000,",
}

func TestTablesReadTheSameHoweverSaved(t *testing.T) {
	for name, text := range sameTables {
		if got, err := readPairs(text); got != "a=1.5 b=2000" {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
}

var wrongTables = map[string]string{
	"name;size\na;1,234":                "f:2: the comma",
	"name;size\na;1.234\nb;1,5\nc;1.5":  "f:2: the point",
	"name;size\na;1,234\nb;1,5\nc;1.5":  "f:2: the comma",
	"name,size\na,NaN":                  `f:2: column 2: "NaN" is not`,
	"name,size\na,0x10p0":               `f:2: column 2: "0x10p0" is not`,
	"name,size\na":                      `f:2: column 2: "" is not`,
	"name,size\na,1,5":                  "f:2: this row has 3 cells",
	"\nname,weight\na,1":                "f:2: the header lacks these columns: size",
	"name,size,bytes":                   "f:1: columns 2 and 3 both stand for",
	"name,size,note\na,1,\"open\nb,2,x": "f:2: a quote is never closed",
	"":                                  "f: the header lacks",
}

func TestWrongTablesNameLineAndCause(t *testing.T) {
	for text, want := range wrongTables {
		if got, err := readPairs(text); !input.Is(err) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %s", text, got, err, want)
		}
	}
}

func TestOtherCellsShowWhatAMarkMeans(t *testing.T) {
	for text, want := range map[string]string{
		"name;size\na;1.234":              "a=1.234",
		"name;size\na;1.234\nb;0,5":       "a=1234 b=0.5",
		"name;size\na;1,234\nb;0,5":       "a=1.234 b=0.5",
		"name;size\na;1,234\nb;0.5":       "a=1234 b=0.5",
		"name;size\na;1.234\nb;1.234.567": "a=1234 b=1.234567e+06",
		"name;size\na;1,234\nb;1.234,5":   "a=1.234 b=1234.5",
		"name;size\na;−1'234.5":           "a=-1234.5",
	} {
		if got, err := readPairs(text); got != want {
			t.Errorf("%q: got %q, %v; want %s", text, got, err, want)
		}
	}
}

func FuzzTable(f *testing.F) {
	for _, text := range sameTables {
		f.Add(text)
	}
	for text := range wrongTables {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := readPairs(text); err != nil && !input.Is(err) {
			t.Fatal(err)
		}
		table, err := ParseTable("f", text, 0)
		if err != nil {
			return
		}
		line, lines := 0, 1+strings.Count(text, "\n")
		for _, row := range table.Rows {
			if row.Line <= line || row.Line > lines || row.Cell(len(row.Cells)-1) == "" {
				t.Fatalf("after line %d comes %+v", line, row)
			}
			line = row.Line
			if value, err := table.Number(row, 0); err == nil && (math.IsNaN(value) || math.IsInf(value, 0)) {
				t.Fatalf("%q is read as %g", row.Cell(0), value)
			}
		}
	})
}
