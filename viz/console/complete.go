package console

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/simsim-go/simsim/internal/sim/inspect"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

// Complete splits a line before its last word, and lists what that word may become.
func (c *Console) Complete(line string) (head string, words []string) {
	word := line[len(strings.TrimRightFunc(line, func(r rune) bool { return !unicode.IsSpace(r) && !strings.ContainsRune(`(!=<>&|"`, r) })):]
	head = line[:len(line)-len(word)]
	name, before := cutWord(head)
	if command := find(name); name == "" {
		words = commandNames()
	} else if command != nil && command.words != nil {
		words = command.words(c, before)
	}
	return head, slices.DeleteFunc(words, func(w string) bool { return !strings.HasPrefix(w, word) })
}

// names has nothing to offer if the plugin cannot answer.
func (c *Console) names() inspect.Names {
	names, _ := inspect.ListNames.Call(c.Session, wire.None{})
	return names
}

func lpNames(c *Console, _ string) []string        { return c.names().LPs }
func processorNames(c *Console, _ string) []string { return c.names().Processors }
func topics(*Console, string) []string             { return append(commandNames(), "expressions") }

func costs(c *Console, _ string) []string {
	paths := []string{"hardware.network.startup", "hardware.network.per_byte", "hardware.network.bandwidth", "hardware.processor.factor"}
	for _, name := range c.names().Processors {
		paths = append(paths, "hardware.processors["+name+"].factor")
	}
	return paths
}

func untilWords(c *Console, before string) []string {
	switch before {
	case "lp":
		return c.names().LPs
	case "kind":
		return c.names().Kinds
	}
	return []string{"lp", "kind"}
}

func variables(c *Console, before string) []string {
	if strings.Count(before, `"`)%2 == 1 {
		names := c.names()
		return append(names.Kinds, names.LPs...)
	}
	words := inspect.VariableNames()
	if result, err := c.Session.Result(); err == nil {
		for _, name := range slices.Sorted(maps.Keys(result.Metrics)) {
			words = append(words, "metrics."+name)
		}
	}
	return words
}
