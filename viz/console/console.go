// Package console is the debugger's command language, and its prompt. One table
// of commands gives their parsing, help, completion and documentation.
package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/units"
	"github.com/simsim-go/simsim/internal/host/debugger"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

// Console carries out commands on a session.
type Console struct {
	Session *debugger.Session
	Out     io.Writer
	// Outcome is that of the last command's move, if it made one.
	Outcome debugger.Outcome

	failure error // of Out
}

// ErrQuit is what the quit command returns.
var ErrQuit = errors.New("quit")

// errUsage makes a command's error show its usage.
var errUsage = errors.New("usage")

func find(name string) *command {
	name = strings.ToLower(name)
	if i := slices.IndexFunc(commands, func(c command) bool { return c.name == name || slices.Contains(c.aliases, name) }); i >= 0 {
		return &commands[i]
	}
	return nil
}

func commandNames() []string {
	names := make([]string, len(commands))
	for i, c := range commands {
		names[i] = c.name
	}
	return names
}

func unknownCommand(name string) error {
	if near := input.Nearest(name, commandNames()); near != "" {
		return input.Errorf("unknown command %s; did you mean %q? help lists them all", input.Quote(name), near)
	}
	return input.Errorf("unknown command %s; help lists them all", input.Quote(name))
}

// cutWord splits text at its first space.
func cutWord(text string) (word, rest string) {
	text = strings.TrimSpace(text)
	if at := strings.IndexFunc(text, unicode.IsSpace); at >= 0 {
		return text[:at], strings.TrimSpace(text[at:])
	}
	return text, ""
}

// Execute carries out one line. The end of ctx pauses a move. A wrong command
// gives an input error, and changes nothing.
func (c *Console) Execute(ctx context.Context, line string) error {
	c.Outcome = debugger.Outcome{}
	name, argument := cutWord(line)
	if name == "" || name[0] == '#' {
		return nil
	}
	command := find(name)
	if command == nil {
		return unknownCommand(name)
	}
	err := errUsage
	if optional := strings.HasPrefix(command.arguments, "["); optional || (argument == "") == (command.arguments == "") {
		err = command.run(ctx, c, argument)
	}
	if errors.Is(err, errUsage) {
		return input.Errorf("usage: %s", command.usage())
	}
	return errors.Join(err, c.failure)
}

func (c *Console) write(text string) {
	if _, err := io.WriteString(c.Out, text); err != nil {
		c.failure = err
	}
}

// say writes a line in which a model's text cannot steer the terminal.
func (c *Console) say(format string, args ...any) {
	c.write(cleanLines(fmt.Sprintf(format, args...)) + "\n")
}

func cleanLines(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\t", "    "), "\n")
	for i, line := range lines {
		lines[i] = terminal.Clean(line)
	}
	return strings.Join(lines, "\n")
}

// count reads a whole number such as 12 or 1e6, or gives absent for "".
func count(text string, absent uint64) (uint64, error) {
	if text == "" {
		return absent, nil
	}
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return n, nil
	}
	n, err := units.Parse(text)
	if err != nil || n < 0 || n != math.Trunc(n) || n >= 1<<63 {
		return 0, input.Errorf("%s is no count; give a whole number such as 12 or 1e6", input.Quote(text))
	}
	return uint64(n), nil
}

// ordinal reads a number that counts from 1.
func ordinal(text string, absent int) (int, error) {
	n, err := count(text, uint64(absent))
	if err == nil && (n < 1 || n > 1e8) {
		return 0, input.Errorf("%s must be from 1 to 100,000,000", input.Quote(text))
	}
	return int(n), err
}

// unquote takes a name with or without quotes.
func unquote(text string) string {
	if bare, err := strconv.Unquote(text); err == nil {
		return bare
	}
	return text
}
