// Package terminal lays out text for a terminal.
package terminal

import (
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/simsim-go/simsim/internal/base/lazy"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// Is reports whether w is a terminal.
func Is(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Clean keeps a user's text from steering the terminal.
func Clean(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '\ufffd'
		}
		return r
	}, text)
}

// Number writes a number for people, with commas between thousands from 10,000 on.
func Number(value float64) string { return units.Show(value, "") }

var numeric = lazy.Regexp(`^([-+]?[\d,.]+(e[-+]\d+)?( ± [\d,.e+-]+)?([%×]|/[sh]| (min|[hd]|[pnµm]?s²?|[kMGTP]?B(/s)?))?|-|∞|)$`)

// Table aligns rows below an optional header: columns of numbers to the right,
// others to the left.
func Table(header []string, rows [][]string) string {
	var widths []int
	var textual []bool
	lines := append([][]string{header}, rows...)
	for i, line := range lines {
		for column, cell := range line {
			if column == len(widths) {
				widths, textual = append(widths, 0), append(textual, false)
			}
			widths[column] = max(widths[column], utf8.RuneCountInString(cell))
			textual[column] = textual[column] || (i > 0 && !numeric().MatchString(cell))
		}
	}
	var out strings.Builder
	for _, line := range lines {
		if line == nil {
			continue
		}
		var text string
		for column, cell := range line {
			padding := strings.Repeat(" ", widths[column]-utf8.RuneCountInString(cell))
			if textual[column] {
				text += "  " + Clean(cell) + padding
			} else {
				text += "  " + padding + Clean(cell)
			}
		}
		out.WriteString(strings.TrimRight(text, " ") + "\n")
	}
	return out.String()
}
