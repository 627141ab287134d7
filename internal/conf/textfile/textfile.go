// Package textfile reads text and tables as people really save them.
package textfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// MaxDataBytes is the size limit of a trace, table or platform file.
const MaxDataBytes = 256 << 20

// Read returns a file of at most limit bytes as UTF-8 with LF line ends.
func Read(path string, limit int64) (string, error) {
	file, err := ReadFile(path, limit)
	return file.Text, err
}

// File is a file's Text, with Warnings of what had to be assumed to decode it.
type File struct {
	Text     string
	Warnings []string
}

// ReadFile is Read for a caller that can show warnings.
func ReadFile(path string, limit int64) (File, error) {
	data, err := ReadBytes(path, limit)
	if err != nil {
		return File{}, err
	}
	text, err := Decode(path, data)
	return File{text, Warnings(path, data)}, err
}

// Warnings says so if Decode has to guess the code page, which no file states. It
// quotes the first word that depends on the guess, so that the reader can judge it.
func Warnings(name string, data []byte) []string {
	if detect(data) != encoding.Encoding(charmap.Windows1252) {
		return nil
	}
	at := bytes.IndexFunc(data, func(r rune) bool { return r >= utf8.RuneSelf })
	const separators = " \t\r\n,;:\"'{}[]<>"
	word := data[bytes.LastIndexAny(data[:at], separators)+1:]
	if end := bytes.IndexAny(word, separators); end >= 0 {
		word = word[:end]
	}
	read, _ := charmap.Windows1252.NewDecoder().Bytes(word) // every byte has a letter
	line := 1 + strings.Count(lineEnds.Replace(string(data[:at])), "\n")
	const notice = "the file is not UTF-8, so the code page Windows-1252 is assumed, which gives %s; if that is garbled, save the file as UTF-8"
	return []string{input.AtLine(name, line, notice, input.Quote(string(read))).Error()}
}

// ReadBytes returns a file of at most limit bytes as it is.
func ReadBytes(path string, limit int64) ([]byte, error) {
	tooLarge := input.AtLine(path, 0, "the file is larger than the limit of %d MiB", limit>>20)
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	if int64(len(data)) > limit {
		return nil, tooLarge
	}
	return data, nil
}

func unreadable(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return input.AtLine(path, 0, "cannot read it: %v", err)
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode converts UTF-8, UTF-16, UTF-32 or Windows-1252 to UTF-8 with LF line
// ends and no byte-order mark. Errors blame the file called name.
func Decode(name string, data []byte) (string, error) {
	if source := detect(data); source != nil {
		if line := mixedLine(data); line > 0 && source == encoding.Encoding(charmap.Windows1252) {
			return "", input.AtLine(name, line, "this line is not UTF-8, though others are; save the whole file as UTF-8")
		}
		var err error
		data, err = source.NewDecoder().Bytes(data)
		if err != nil {
			return "", input.AtLine(name, 0, "cannot decode it: %v", err)
		}
	}
	text := strings.TrimSuffix(strings.TrimLeft(string(data), "\ufeff"), "\x1a")
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", input.AtLine(name, 1+strings.Count(text[:at], "\n"), "this is not text: it holds a zero byte")
	}
	return text, nil
}

// detect returns nil for UTF-8. UTF-16 with no mark shows in the zero half of
// its first character.
func detect(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	even := len(data) >= 2 && len(data)%2 == 0
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), even && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), even && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		return charmap.Windows1252
	}
	return nil
}

// mixedLine returns the first line that is not UTF-8, if another has a byte-order
// mark or non-ASCII letters that are; else 0. No one decoding suits both.
func mixedLine(data []byte) int {
	number, first, proven := 0, 0, bytes.HasPrefix(data, []byte("\ufeff"))
	for line := range bytes.Lines(data) {
		number++
		if utf8.Valid(line) {
			proven = proven || utf8.RuneCount(line) < len(line)
		} else if first == 0 {
			first = number
		}
	}
	if !proven {
		return 0
	}
	return first
}
