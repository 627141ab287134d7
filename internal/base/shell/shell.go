// Package shell writes commands for a POSIX shell.
package shell

import (
	"strings"

	"github.com/simsim-go/simsim/internal/base/lazy"
)

var harmless = lazy.Regexp(`^[\w./:,+@-][\w./:,=+@-]*$`)

// Join makes a command line in which each argument stays one word of plain text.
func Join(args ...string) string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = arg
		if !harmless().MatchString(arg) {
			words[i] = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
