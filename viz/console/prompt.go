package console

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/simsim-go/simsim/internal/conf/input"
)

// maxLine bounds a line of a script, in bytes.
const maxLine = 1 << 16

// pausable carries out a line, which an interrupt pauses.
func (c *Console) pausable(ctx context.Context, line string) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	return c.Execute(ctx, line)
}

// Script carries out lines until quit or their end. It tells of a command that
// fails, and goes on; if strict, it returns that error, or the plugin's fault.
func (c *Console) Script(ctx context.Context, script io.Reader, hints io.Writer, strict bool) error {
	const source = "standard input"
	c.showFault()
	lines := bufio.NewScanner(transform.NewReader(script, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, maxLine)
	number := 1
	for ; lines.Scan(); number++ {
		err := c.pausable(ctx, lines.Text())
		if input.Is(err) {
			err = input.AtLine(source, number, "%v", err)
		}
		switch fault := c.Session.Status().Fault; {
		case errors.Is(err, ErrQuit):
			return nil
		case c.failure != nil, strict && err != nil:
			return err
		case strict && fault != nil:
			return errors.New("the plugin failed")
		case strict && c.Outcome.Divergence != nil:
			return errors.New("the plugin is not deterministic")
		case err != nil:
			fmt.Fprintln(hints, cleanLines(err.Error()))
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return input.AtLine(source, number, "the line is longer than the limit of %d bytes", maxLine)
	}
	return lines.Err()
}

// Prompt asks at the terminal until quit or Ctrl-D.
func (c *Console) Prompt(ctx context.Context, hints io.Writer) error {
	editor := liner.NewLiner()
	defer editor.Close()
	defer keepHistory(editor)()
	editor.SetTabCompletionStyle(liner.TabPrints)
	editor.SetWordCompleter(func(line string, at int) (string, []string, string) {
		runes := []rune(line)
		head, words := c.Complete(string(runes[:at]))
		return head, words, string(runes[at:])
	})
	c.say("Debugging %s. Try step, back, queue and why; help lists all commands.", c.Session.Description().Name)
	c.showFault()
	var repeated string
	for {
		line, err := editor.Prompt(fmt.Sprintf("(simsim %d) ", c.Session.Status().Event))
		if errors.Is(err, io.EOF) {
			c.say("")
			return nil
		} else if err != nil {
			return err
		}
		if strings.TrimSpace(line) == "" {
			line = repeated
		} else {
			editor.AppendHistory(line)
		}
		name, _ := cutWord(line)
		repeated = ""
		if find(name) != nil && find(name).repeats {
			repeated = line
		}
		if err := c.pausable(ctx, line); errors.Is(err, ErrQuit) {
			return nil
		} else if err != nil {
			fmt.Fprintln(hints, cleanLines(err.Error()))
		}
	}
}

// keepHistory loads the lines of earlier sessions, and returns what saves them. A
// session works as well without, so it ignores errors.
func keepHistory(editor *liner.State) (save func()) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return func() {}
	}
	path := filepath.Join(cache, "simsim", "debug_history")
	if file, err := os.Open(path); err == nil {
		_, _ = editor.ReadHistory(file)
		_ = file.Close()
	}
	return func() {
		var lines strings.Builder
		_, _ = editor.WriteHistory(&lines)
		_ = os.MkdirAll(filepath.Dir(path), 0o700)
		_ = os.WriteFile(path, []byte(lines.String()), 0o600)
	}
}
