package textfile

import (
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
)

// splitter cuts text into rows and cells. Unlike encoding/csv, it takes a quote
// within a cell and spaces around a quoted one, yet refuses an open quote.
type splitter struct {
	text, separator string
	line            int
}

// row takes the next row, which is empty for a comment. A # that fills the first
// cell is a heading, not a comment.
func (s *splitter) row() (row Row, closed bool) {
	row.Line = s.line
	if strings.HasPrefix(s.text, "#") && !strings.HasPrefix(s.text[1:], s.separator) {
		_, s.text, _ = strings.Cut(s.text, "\n")
		s.line++
		return row, true
	}
	for more := true; more; {
		cell, closed := s.cell()
		row.Cells = append(row.Cells, cell)
		if !closed {
			return row, false
		}
		s.text, more = strings.CutPrefix(s.text, s.separator)
	}
	s.text = strings.TrimPrefix(s.text, "\n")
	s.line++
	return row, true
}

func (s *splitter) cell() (cell string, closed bool) {
	rest, quoted := strings.CutPrefix(strings.TrimLeft(s.text, " "), `"`)
	if !quoted {
		return s.plain(), true
	}
	end := 0
	for {
		next := strings.IndexByte(rest[end:], '"')
		if next < 0 {
			return "", false
		}
		end += next
		if !strings.HasPrefix(rest[end:], `""`) {
			break
		}
		end += 2
	}
	lines := strings.Count(rest[:end], "\n")
	s.text, s.line = rest[end+1:], s.line+lines
	after := s.plain()
	return strings.ReplaceAll(rest[:end], `""`, `"`) + after, lines == 0 || strings.TrimSpace(after) == ""
}

// plain takes the text up to the cell's end.
func (s *splitter) plain() (text string) {
	end := strings.IndexAny(s.text, s.separator+"\n")
	if end < 0 {
		end = len(s.text)
	}
	text, s.text = s.text[:end], s.text[end:]
	return text
}

var (
	quotation    = lazy.Regexp(`"[^"]*"`)
	decimalComma = lazy.Regexp(`\d,\d`)
)

// findSeparator takes the candidate that most lines hold outside quotes. The comma
// comes last, and beside another candidate does not count between digits.
func findSeparator(text string) rune {
	const candidates, sampled, longest = "\t;|,", 200, 4096
	var lines int
	var holding [len(candidates)]int
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) == "" || (line[0] == '#' && strings.IndexAny(line, candidates) != 1) {
			continue
		}
		line = quotation().ReplaceAllString(line[:min(len(line), longest)], "")
		if strings.ContainsAny(strings.TrimSpace(line), candidates[:3]) {
			line = decimalComma().ReplaceAllString(line, "")
		}
		for i, candidate := range candidates {
			if strings.ContainsRune(line, candidate) {
				holding[i]++
			}
		}
		lines++
		if lines == sampled {
			break
		}
	}
	best, most := ',', 0
	for i, candidate := range candidates {
		if holding[i] > most {
			best, most = candidate, holding[i]
		}
	}
	return best
}
