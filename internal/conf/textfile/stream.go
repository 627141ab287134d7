package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/simsim-go/simsim/internal/conf/input"
)

const (
	// partBytes is how much of a file is decoded at a time.
	partBytes = 4 << 20
	// maxLineBytes bounds a line, so that a foreign file is refused before it fills the memory.
	maxLineBytes = 64 << 20
)

// ReadInParts is Read for a file of any size. It calls each with whole lines, a
// few megabytes at a time, and the number of the first of them.
func ReadInParts(path string, each func(text string, firstLine int) error) error {
	file, err := os.Open(path)
	if err != nil {
		return unreadable(path, err)
	}
	defer file.Close()
	source := narrowed(file)
	var data []byte
	for line, ended := 1, false; !ended; {
		kept := len(data)
		data = slices.Grow(data, partBytes)[:kept+partBytes]
		n, err := io.ReadFull(source, data[kept:])
		data, ended = data[:kept+n], errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if err != nil && !ended {
			return unreadable(path, err)
		}
		end := len(data)
		if !ended {
			end = endOfLines(data)
		}
		if end == 0 && len(data) > maxLineBytes {
			return input.AtLine(path, line, "the line is longer than the limit of %d MiB", maxLineBytes>>20)
		}
		if end == 0 && !ended {
			continue
		}
		text, err := Decode(path, data[:end])
		if err != nil {
			return shifted(err, line-1)
		}
		if err := each(text, line); err != nil {
			return err
		}
		line += strings.Count(text, "\n")
		data = data[:copy(data, data[end:])]
	}
	return nil
}

// narrowed turns UTF-16 and UTF-32 into UTF-8, in which a line's end is one byte.
func narrowed(file io.Reader) io.Reader {
	source := bufio.NewReader(file)
	head, _ := source.Peek(4) // an error comes again with the next read
	if wide := detect(head); wide != nil && wide != encoding.Encoding(charmap.Windows1252) {
		return wide.NewDecoder().Reader(source)
	}
	return source
}

// endOfLines is the length of the whole lines in data. It prefers a line's end
// outside quotes, where a cell cannot go on.
func endOfLines(data []byte) int {
	last := bytes.LastIndexByte(data, '\n') + 1
	if last == 0 {
		return bytes.LastIndexByte(bytes.TrimRight(data, "\r"), '\r') + 1
	}
	quotes := bytes.Count(data[:last], []byte{'"'})
	for end := last; end > last/2; {
		if quotes%2 == 0 {
			return end
		}
		start := bytes.LastIndexByte(data[:end-1], '\n') + 1
		quotes -= bytes.Count(data[start:end], []byte{'"'})
		end = start
	}
	return last
}

// shifted moves the line that an error blames.
func shifted(err error, lines int) error {
	if blame, ok := errors.AsType[*input.Error](err); ok && blame.Line > 0 {
		blame.Line += lines
	}
	return err
}

// ReadTableInParts is ReadTable for a file of any size. It calls each with one
// Table, whose Rows are first the head of the file and then each later part. The
// first call should find the Header. The head decides the separator.
func ReadTableInParts(path string, each func(*Table) error) error {
	var table *Table
	var separator rune
	return ReadInParts(path, func(text string, firstLine int) error {
		if table == nil {
			separator = findSeparator(text)
			if declared := separatorLine().FindStringSubmatch(text); declared != nil {
				separator = rune(declared[1][0])
			}
		}
		part, err := ParseTable(path, text, separator)
		if err != nil {
			return shifted(err, firstLine-1)
		}
		if table == nil {
			table = part
		} else if err := table.continueWith(part, firstLine); err != nil {
			return err
		}
		return each(table)
	})
}

// continueWith replaces the rows by those of a later part of the file.
func (t *Table) continueWith(part *Table, firstLine int) error {
	if t.mark == 0 && !t.guessedPoint {
		t.guessedPoint = slices.ContainsFunc(t.Rows, hasAmbiguousPoint)
	}
	switch {
	case part.mark == ',' && t.guessedPoint:
		return input.AtLine(t.File, firstLine, "decimal commas begin near here, so a number such as 1.234 further up may have been misread; save the file without thousands marks")
	case part.mixed, part.mark != 0 && t.mark != 0 && part.mark != t.mark:
		t.mark, t.mixed = 0, true
	case part.mark != 0 && !t.mixed:
		t.mark = part.mark
	}
	t.Rows = slices.DeleteFunc(part.Rows, func(r Row) bool { return slices.Equal(r.Cells, t.Heading.Cells) })
	for i := range t.Rows {
		t.Rows[i].Line += firstLine - 1
	}
	return t.checkWidths()
}

func hasAmbiguousPoint(row Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell string) bool {
		return len(cell) > 4 && cell[len(cell)-4] == '.' && thousands().MatchString(cell)
	})
}
