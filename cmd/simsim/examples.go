package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/simsim-go/simsim/configs"
	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/host/terminal"
)

func examplesCommand(a *app) *cobra.Command {
	var out string
	command := &cobra.Command{
		Use:               "examples [NAME]",
		Short:             "List the example configs, print one, or write them all to a folder",
		Example:           "  simsim examples --out configs\n  simsim examples pingpong > mine.yaml",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(exampleNames(), cobra.ShellCompDirectiveNoFileComp),
		RunE: func(_ *cobra.Command, args []string) error {
			switch {
			case len(args) == 1 && out != "":
				return input.Errorf("--out writes every example, since they share files; leave out %s", input.Quote(args[0]))
			case len(args) == 1:
				return a.printExample(args[0])
			case out == "":
				return a.listExamples()
			}
			if err := configs.Write(out); err != nil {
				return err
			}
			return a.print(fmt.Sprintf("Wrote %d examples. Try: simsim run %s\n", len(configs.Names()), filepath.Join(out, "pingpong.yaml")))
		},
	}
	command.Flags().StringVar(&out, "out", "", "write the examples, and the files that they name, into `DIR`")
	_ = command.MarkFlagDirname("out") // the flag exists
	return command
}

func exampleNames() []string {
	names := configs.Names()
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".yaml")
	}
	return names
}

func (a *app) printExample(name string) error {
	name = strings.TrimSuffix(strings.TrimPrefix(name, "configs/"), ".yaml")
	content, err := configs.Read(name + ".yaml")
	if err != nil {
		return input.Errorf("no example is named %s; %s. To write them all, give --out DIR", input.Quote(name), input.Choices(name, exampleNames()))
	}
	return a.print(string(content))
}

func (a *app) listExamples() error {
	var rows [][]string
	for _, name := range exampleNames() {
		content, err := configs.Read(name + ".yaml")
		if err != nil {
			return err
		}
		rows = append(rows, []string{name, openingWords(string(content))})
	}
	return a.print(terminal.Table(nil, rows) + "\nsimsim run NAME runs one, and simsim examples NAME prints it. simsim examples --out configs writes them all.\n")
}

// openingWords is the first sentence of the comment that opens a config, cut to fit a line.
func openingWords(config string) string {
	const longest = 90
	var words []string
	for line := range strings.Lines(config) {
		comment, ok := strings.CutPrefix(line, "#")
		if !ok {
			break
		}
		words = append(words, strings.Fields(comment)...)
	}
	var sentence string
	for _, word := range words {
		if len(sentence)+len(word) > longest {
			return sentence + "…"
		}
		sentence += word + " "
		if strings.HasSuffix(word, ".") && len(word) > len("Fig.") {
			break
		}
	}
	return strings.TrimSpace(sentence)
}
