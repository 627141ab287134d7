package textfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/simsim-go/simsim/internal/dev/testkit"
)

// sumInParts adds up the column x, and checks that the column line holds each row's line.
func sumInParts(t *testing.T, text string) (sum float64, parts int, err error) {
	path := filepath.Join(t.TempDir(), "long.csv")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	var at []int
	err = ReadTableInParts(path, func(table *Table) (err error) {
		if parts++; parts == 1 {
			if at, err = table.Header([]string{"line", "x"}); err != nil {
				return err
			}
		}
		for _, row := range table.Rows {
			x, err := table.Number(row, at[1])
			if err != nil {
				return err
			}
			if sum += x; row.Cell(at[0]) != fmt.Sprint(row.Line) {
				t.Fatalf("line %s is taken for %d", row.Cell(at[0]), row.Line)
			}
		}
		return nil
	})
	return sum, parts, err
}

// longTable has 5,000 rows of two lines and a kilobyte each.
func longTable(x string) string {
	var text strings.Builder
	text.WriteString("line;x;note\n")
	for i := range 5000 {
		fmt.Fprintf(&text, "%d;%s;\"a\n%s\"\n", 2+2*i, x, strings.Repeat("é", 500))
	}
	return text.String()
}

func TestLongTablesAreReadInParts(t *testing.T) {
	testkit.Slow(t)
	text := longTable("0,5")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for name, text := range map[string]string{"plain": text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "UTF-16": wide} {
		if sum, parts, err := sumInParts(t, text); sum != 2500 || parts != 2 || err != nil {
			t.Errorf("%s: sum %g in %d parts, %v", name, sum, parts, err)
		}
	}
}

func TestFaultsInLaterPartsNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		longTable("1") + "10002;soon\n":    ":10002: column 2",
		longTable("1") + "\x00":            ":10002: this is not text",
		longTable("1.234") + "10002;0,5\n": "may have been misread",
	} {
		if _, _, err := sumInParts(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
