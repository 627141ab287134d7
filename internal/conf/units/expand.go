package units

import (
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
)

// token matches a quoted text, a name, or a number with a word after it.
var token = lazy.Regexp(`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|` + "`[^`]*`" +
	`|[\pL_][\pL\d_]*|(?:\d[\d_]*(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)? ?/?\pL[\pL\d_]*(?:/\pL[\pL\d_]*)?`)

// Expand turns each number with a unit in an expression, such as 100ms or 4KiB, into a plain one.
func Expand(expression string) string {
	plain := func(text string) (string, bool) {
		value, err := Parse(text, Time, Bytes, Rate, Bandwidth)
		_, bareErr := Parse(text)
		return Format(value), err == nil && bareErr != nil
	}
	return token().ReplaceAllStringFunc(expression, func(text string) string {
		if number, ok := plain(text); ok {
			return number
		}
		head, divisor, divided := strings.Cut(text, "/")
		if number, ok := plain(head); ok && divided {
			return number + "/" + divisor
		}
		return text
	})
}
